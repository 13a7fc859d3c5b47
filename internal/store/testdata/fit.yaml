variables: {drive: 19}
sigma-ext: 2.6
populations:
  - {name: E, n: 100, mu-ext: drive}
projections:
  - {from: E, to: E, k: 50, j: 0.04, delay-min: 2ms}
