# A mesosweep campaign. Run it with: starter sweep --config FILE
#
# The keys are the flags' names. A flag or a MESOSWEEP_* variable wins over this file.
# Potentials are in mV, times in ms and durations in s, unless a value names its unit (0.02s, 2m, 40kHz).
# A parameter may be a list [5, 10, 12], a range "5:12:0.5" or a logarithmic range "1e3:1e5:log5".
# Several of them make a grid.

# name: my-campaign           # by default made from the recipe
# out: results/my-campaign    # paths are relative to this file

# The network: one population that projects onto itself.
kj: [5, 10, 12]               # coupling: inputs per neuron times the jump per spike; or give j
n: 10000                      # neurons
k: 1000                       # inputs per neuron
delay-min: 2                  # each synapse's delay is this plus an exponential
delay-tau: 1                  # of this mean

# The neuron.
neuron: lif                   # or eif (with vt, delta), qif (delta), pif (floor)
tau: 20
# threshold: 20               # the defaults of these two follow the neuron
# reset: 0
refractory: 0

# Published models also need rest, capacitance, tau-syn, conductance, adapt-b or p, and values in pA or nS.
# `starter sweep --help` lists every key, and examples/coba.yaml and microcircuit.yaml show them in use.

# The input, as total moments at the fixed point. Give rate in place of sigma to solve for sigma,
# or mu-ext and sigma-ext in place of both to solve for the rate.
mu: 21
sigma: 2.665

# Input that changes in time: step, pulse, sine or a CSV file.
# stimulus: {shape: step, amplitude: 2, onset: 500}

# The run.
engines: [sfp, snn]           # the stochastic Fokker-Planck equation and the spiking network
eta: fit                      # or paper, white
duration: 100s
warmup: 2s
seed: 1
replicas: 1

# Several populations. The settings above are then their defaults; remove those that all override.
# populations:
#   - {name: E, n: 8000}
#   - {name: I, n: 2000, tau: 10}
# projections:
#   - {from: E, to: [E, I], k: 800}
#   - {from: I, to: [E, I], k: 200, j: -0.02}
