# A ring of 100 regions of one population, which excites itself and its two neighbours. Fluctuations are
# coherent between neighbours and fade with the distance along the ring.
#
#   starter sweep --config examples/ring.yaml
#   starter sweep --config examples/ring.yaml --set P00.mu=21,23
name: ring

regions: ring.csv
variables: {neighbours: ring.csv}   # 1 between neighbours, and 0 elsewhere

n: 200
kj: 2
populations: [E]
projections:
  - {from: E, to: E, k: 200}
  - {from: E, to: E, between: regions, k: 200 * neighbours}

duration: 20s
warmup: 1s
segment: 1s
bin: 1
