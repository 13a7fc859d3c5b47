# Brunel's sparse excitatory-inhibitory network (2000, model A) at g = 5. Theory gives 37.95 Hz.
#
#   starter sweep --config examples/brunel.yaml
#   starter sweep --config examples/brunel.yaml --points examples/brunel-regimes.csv
#   starter sweep --config examples/brunel.yaml --set g=4.5,5,6 --set drive=2,4
#   starter theory bifurcations --config examples/brunel.yaml --set g=3:7 --set drive=4
name: brunel

variables:
  g: 5         # an inhibitory weight over an excitatory one
  drive: 2     # Brunel's η: the external rate over the one that just reaches the threshold
  j_exc: 0.1mV

# Defaults for both populations.
tau: 20
threshold: 20
reset: 10
refractory: 2
poisson-rate: drive * 20mV / (j_exc * 20ms)   # of all 1,000 external inputs together
poisson-weight: j_exc

populations:
  - {name: E, n: 10000}
  - {name: I, n: 2500}

projections:
  - {from: E, to: [E, I], k: 1000, j: j_exc, delay: 1.5}
  - {from: I, to: [E, I], k: 250, j: -g * j_exc, delay: 1.5}

duration: 20s
warmup: 1s
segment: 1s
record-spikes: 50
