# The synaptic working memory of Mongillo, Barak and Tsodyks (2008), with the values of Tiddia et al. (2022).
# A cue loads the first of five memories, and a weak signal to all excitatory neurons reads it out.
#   starter sweep --config examples/working-memory.yaml --set input=22.3,23,24.1
name: working-memory
variables: {input: 22.3mV}
neuron: {tau: 15, threshold: 20, reset: 16, refractory: 2}
mu-ext: input
sigma-ext: 1.41
stimuli: [&read-out {shape: pulse, amplitude: 0.05 * input, onset: 1500, width: 250}]
populations:
  - {name: M1, n: 800, stimuli: [*read-out, {shape: pulse, amplitude: 0.15 * input, onset: 200, width: 350}]}
  - {name: M2, n: 800}
  - {name: M3, n: 800}
  - {name: M4, n: 800}
  - {name: M5, n: 800}
  - {name: rest, n: 4000}
  - {name: I, n: 2000, tau: 10, reset: 13, mu-ext: 20.5, stimulus: none}
delay-min: 0.1
delay-max: 1
x-plastic: &plastic {tau-syn: 2, release: 0.19, release-rest: 0.19, tau-facilitation: 1500, tau-depression: 200}
projections:
  - {from: M1, to: M1, k: 160, psp: 0.45, <<: *plastic}
  - {from: M2, to: M2, k: 160, psp: 0.45, <<: *plastic}
  - {from: M3, to: M3, k: 160, psp: 0.45, <<: *plastic}
  - {from: M4, to: M4, k: 160, psp: 0.45, <<: *plastic}
  - {from: M5, to: M5, k: 160, psp: 0.45, <<: *plastic}
  - {from: [M2, M3, M4, M5], to: M1, k: 160, psp: 0.1, <<: *plastic}
  - {from: [M1, M3, M4, M5], to: M2, k: 160, psp: 0.1, <<: *plastic}
  - {from: [M1, M2, M4, M5], to: M3, k: 160, psp: 0.1, <<: *plastic}
  - {from: [M1, M2, M3, M5], to: M4, k: 160, psp: 0.1, <<: *plastic}
  - {from: [M1, M2, M3, M4], to: M5, k: 160, psp: 0.1, <<: *plastic}
  - {from: [M1, M2, M3, M4, M5], to: rest, k: 160, psp: 0.1, <<: *plastic}
  - {name: weak, from: rest, to: [M1, M2, M3, M4, M5, rest], k: 720, psp: 0.1, <<: *plastic}
  - {name: strong, from: rest, to: [M1, M2, M3, M4, M5, rest], k: 80, psp: 0.45, <<: *plastic}
  - {from: [M1, M2, M3, M4, M5, rest], to: I, p: 0.2, psp: 0.135, tau-syn: 2}
  - {from: I, to: [M1, M2, M3, M4, M5, rest], k: 400, psp: -0.25, tau-syn: 2}
  - {from: I, to: I, k: 400, psp: -0.2, tau-syn: 2}
run: {warmup: 3s, duration: 3s, bin: 5, segment: 1s, replicas: 4}
