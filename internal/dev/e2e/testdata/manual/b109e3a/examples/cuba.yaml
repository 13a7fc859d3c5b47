# The current-based benchmark of Vogels and Abbott, as Brette et al. (2007) state it. The resting
# potential lies above the threshold, and inhibition holds the rate at about 5.6 Hz.
#
#   starter sweep --config examples/cuba.yaml
#   starter sweep --config examples/cuba.yaml --engines snn --seed 1:5
name: cuba

tau: 20
capacitance: 200pF
rest: -49
reset: -60
threshold: -50
refractory: 5
mu-ext: 0
sigma-ext: 0

p: 0.02
rule: bernoulli
delay: 0.8

populations:
  - {name: E, n: 3200}
  - {name: I, n: 800}

projections:
  - {from: E, to: [E, I], j: 16.2pA, tau-syn: 5}
  - {from: I, to: [E, I], j: -90pA, tau-syn: 10}

start: uniform
duration: 20s
warmup: 1s
segment: 1s
record-spikes: 100
