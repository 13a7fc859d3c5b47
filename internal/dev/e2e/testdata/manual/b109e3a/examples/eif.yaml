# Exponential integrate-and-fire neurons at 19.56 Hz, with inhibitory, no and excitatory coupling.
#
#   starter sweep --config examples/eif.yaml
name: eif

neuron: eif
vt: 15          # the upswing takes over here
delta: 1.5      # its sharpness
threshold: 25   # the cut-off, at which the spike is counted
reset: -5

# Total moments, so the rate is the same at every coupling.
mu: 18
sigma: 3

kj: [-5, 0, 5]
n: 2000
duration: 100s
