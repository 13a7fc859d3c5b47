refractory: 2
reset: 10
populations:
  - {name: I, n: 200, mu-ext: 30, sigma-ext: 2}
projections:
  - {from: I, to: I, k: 50, j: -0.3, delay-min: 0.5, delay-tau: 4}
