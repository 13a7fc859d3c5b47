# A cortex of 80 regions, on a made-up connectome. Each region is held at a few Hz, and its fluctuations
# spread ever further as the coupling nears its critical value, 1.14.
#   starter sweep --config examples/cortex.yaml
#   starter sweep --config examples/cortex.yaml --set coupling=0.6:1.1:0.1 --engines theory
name: cortex
regions: cortex-weights.csv
variables: {strength: cortex-weights.csv, length: cortex-lengths_mm.csv, coupling: 1}

neuron: {threshold: 20, reset: 10, refractory: 2, adapt-b: 0.1, adapt-tau: 200}
sigma: 5
delay-min: 1
delay-tau: 3
populations:
  - {name: E, n: 40000, mu: 13}
  - {name: I, n: 10000, mu: 14.5}
projections:
  - {from: E, to: [E, I], k: 800, j: 0.04}
  - {from: I, to: [E, I], k: 400, j: -0.12}
  - {from: E, to: E, between: regions, k: 400 * strength, j: coupling * 0.022mV, delay-min: 1 + length / 20}

engines: sfp
duration: 300s
bin: 5
