# The decision network of Wang (2002): two pools compete for evidence of a given coherence, in percent.
#   starter sweep --config examples/decision.yaml --set coherence=0,12.8,51.2
name: decision
variables: {coherence: 12.8, stronger: 1.7, weaker: 1 - 0.15 * (stronger - 1) / 0.85}
neuron: {rest: -70, threshold: -50, reset: -55, capacitance: 500pF, leak: 25nS, refractory: 2}
poisson: {rate: 2400, conductance: 2.1nS, reversal: 0, tau-syn: 2}
x-noise: &noise {shape: noise, target: poisson-rate, amplitude: 4, width: 25}
populations:
  - {name: A, n: 240, stimuli: [{shape: pulse, target: poisson-rate, amplitude: 40 + 0.4 * coherence, width: 2s}, *noise]}
  - {name: B, n: 240, stimuli: [{shape: pulse, target: poisson-rate, amplitude: 40 - 0.4 * coherence, width: 2s}, *noise]}
  - {name: rest, n: 1120}
  - {name: I, n: 400, capacitance: 200pF, leak: 20nS, refractory: 1, poisson-conductance: 1.62nS}
p: 1
rule: bernoulli
delay: 0.5
x-ampa: &ampa {reversal: 0, tau-syn: 2}
x-nmda: &nmda {reversal: 0, tau-syn: 100, tau-rise: 2, saturation: 0.5, magnesium: 1}
projections:
  - {from: A, to: A, conductance: 0.05nS * stronger, <<: *ampa}
  - {from: B, to: B, conductance: 0.05nS * stronger, <<: *ampa}
  - {from: [B, rest], to: A, conductance: 0.05nS * weaker, <<: *ampa}
  - {from: [A, rest], to: B, conductance: 0.05nS * weaker, <<: *ampa}
  - {from: [A, B, rest], to: rest, conductance: 0.05nS, <<: *ampa}
  - {from: [A, B, rest], to: I, conductance: 0.04nS, <<: *ampa}
  - {from: A, to: A, conductance: 0.165nS * stronger, <<: *nmda}
  - {from: B, to: B, conductance: 0.165nS * stronger, <<: *nmda}
  - {from: [B, rest], to: A, conductance: 0.165nS * weaker, <<: *nmda}
  - {from: [A, rest], to: B, conductance: 0.165nS * weaker, <<: *nmda}
  - {from: [A, B, rest], to: rest, conductance: 0.165nS, <<: *nmda}
  - {from: [A, B, rest], to: I, conductance: 0.13nS, <<: *nmda}
  - {from: I, to: [A, B, rest], conductance: 1.3nS, reversal: -70, tau-syn: 5}
  - {from: I, to: I, conductance: 1.0nS, reversal: -70, tau-syn: 5}
decision: {between: [A, B], threshold: 15Hz}
run: {warmup: 0.7s, duration: 2s, bin: 5, segment: 1s, replicas: 100}
