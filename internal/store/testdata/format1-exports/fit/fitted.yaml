# The network that `starter fit` found. Use it with --network, and change it with --set.
#   drive = 19.7093 (95%: 19.6175 to 19.8016)
populations:
  - name: E
    n: 100
    neuron: lif
    tau: 20
    threshold: 20
    reset: 0
    mu-ext: 19.7093
    sigma-ext: 2.6
projections:
  - from: E
    to: E
    k: 50
    j: 0.04
    delay-min: 2
    delay-tau: 1
