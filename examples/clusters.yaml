# Ten excitatory clusters that share one inhibitory pool. Stronger synapses within the clusters make
# their rates drift slowly, and the pool makes them drift against each other.
#
#   starter sweep --config examples/clusters.yaml
#   starter sweep --config examples/clusters.yaml --set cohesion=1,4,7
#   starter sweep --config examples/clusters.yaml --stimulus step --amplitude 0.2 --stimulus-regions R1,R2 --onset 5s
name: clusters

regions: 10
variables: {cohesion: 7}   # a weight within a cluster over one between two

neuron: {threshold: 20, reset: 10, refractory: 2}
sigma: 5
delay-min: 1
delay-tau: 3
populations:
  - {name: E, n: 800, mu: 13}
  - {name: I, n: 2000, mu: 14.5, shared: true}
projections:
  - {from: E, to: E, k: 200, j: cohesion * 0.016mV}
  - {from: E, to: E, between: regions, k: 200, j: 0.016}
  - {from: E, to: I, k: 200, j: 0.032}
  - {from: I, to: [E, I], k: 1000, j: -0.064}

duration: 20s
bin: 2
