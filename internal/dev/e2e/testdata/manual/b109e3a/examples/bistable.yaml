# A network with two stable states, at 4.6 and 20 Hz. Finite-size noise makes it hop between them,
# and the time that it dwells in each grows steeply with its size.
#
#   starter sweep --config examples/bistable.yaml
#   starter theory stability --config examples/bistable.yaml
name: bistable

kj: 14.5
mu-ext: 15.2      # external moments: the rates are solved for
sigma-ext: 2.65
delay-tau: 10     # slow synapses keep the upper state from oscillating

n: [200, 300, 400]
duration: 10m     # long enough for many hops
