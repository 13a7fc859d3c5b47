# The conductance-based benchmark of Vogels and Abbott, as Brette et al. (2007) state it. It has no
# noise: the irregular firing, at about 20 Hz, is the network's own.
#
#   starter sweep --config examples/coba.yaml
#   starter sweep --config examples/coba.yaml --engines snn --seed 1:5
name: coba

tau: 20
capacitance: 200pF
rest: -60
reset: -60
threshold: -50
refractory: 5
mu-ext: 200pA
sigma-ext: 0

p: 0.02
rule: bernoulli
delay: 0.8

populations:
  - {name: E, n: 3200}
  - {name: I, n: 800}

projections:
  - {from: E, to: [E, I], conductance: 6nS, reversal: 0, tau-syn: 5}
  - {from: I, to: [E, I], conductance: 67nS, reversal: -80, tau-syn: 10}

start: uniform
duration: 20s
warmup: 1s
segment: 1s
record-spikes: 100
