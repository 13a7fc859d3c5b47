# The cortical microcircuit of Potjans and Diesmann (2014), at full scale: 77,169 neurons in four
# layers, and 299 million synapses. The spiking engine generates them as it goes, and stores none.
#
#   starter theory stability --config examples/microcircuit.yaml
#   starter sweep --config examples/microcircuit.yaml
#   starter sweep --config examples/microcircuit.yaml --engines sfp --set g=4,4.5,5
name: microcircuit

variables:
  w: 87.81pA        # the excitatory weight, which gives a peak of 0.15 mV
  g: 4              # an inhibitory weight over an excitatory one
  background: 8Hz   # the rate of each external input

# The neuron.
tau: 10
capacitance: 250pF
rest: -65
reset: -65
threshold: -50
refractory: 2

# All synapses.
tau-syn: 0.5
p: microcircuit-p.csv
rule: total
j-cv: 0.1
poisson-weight: w

populations:
  - {name: L23E, n: 20683, poisson-rate: 1600 * background}
  - {name: L23I, n: 5834, poisson-rate: 1500 * background}
  - {name: L4E, n: 21915, poisson-rate: 2100 * background}
  - {name: L4I, n: 5479, poisson-rate: 1900 * background}
  - {name: L5E, n: 4850, poisson-rate: 2000 * background}
  - {name: L5I, n: 1065, poisson-rate: 1900 * background}
  - {name: L6E, n: 14395, poisson-rate: 2900 * background}
  - {name: L6I, n: 2948, poisson-rate: 2100 * background}

projections:
  - {from: [L23E, L5E, L6E], to: "*", j: w, delay-mean: 1.5, delay-sd: 0.75}
  - {from: L4E, to: L23E, j: 2 * w, delay-mean: 1.5, delay-sd: 0.75}
  - {from: L4E, to: [L23I, L4E, L4I, L5E, L5I, L6E, L6I], j: w, delay-mean: 1.5, delay-sd: 0.75}
  - {from: [L23I, L4I, L5I, L6I], to: "*", j: -g * w, delay-mean: 0.75, delay-sd: 0.375}

duration: 5s
warmup: 0.5s
segment: 0.25s
record-spikes: 100
