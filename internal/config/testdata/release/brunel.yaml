# Brunel's sparse excitatory-inhibitory network (2000, model A) at g = 5. Theory gives 37.95 Hz.
#
#   starter sweep --config examples/brunel.yaml
#   starter sweep --config examples/brunel.yaml --points examples/brunel-regimes.csv
#   starter sweep --config examples/brunel.yaml --set 'I:*.j=-0.45,-0.5,-0.6'
#
# The Fokker-Planck equation takes the spikes that reach a neuron for Poisson trains. Here they supply
# most of the noise and are more regular than that, so the run warns of it.
name: brunel

# Defaults for both populations.
tau: 20
threshold: 20
reset: 10
refractory: 2
poisson-rate: 20kHz   # 1,000 external inputs at twice the rate that reaches the threshold
poisson-weight: 0.1

populations:
  - {name: E, n: 10000}
  - {name: I, n: 2500}

projections:
  - {from: E, to: [E, I], k: 1000, j: 0.1, delay: 1.5}
  - {from: I, to: [E, I], k: 250, j: -0.5, delay: 1.5}   # -g times 0.1 mV

duration: 20s
warmup: 1s
segment: 1s
record-spikes: 50
