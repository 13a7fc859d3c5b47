# Up and Down states, as in slow-wave sleep. Recurrent excitation makes the network bistable. Adaptation
# builds up during an Up state until it ends it, and wears off during the Down state that follows.
# Finite-size noise decides when the next one begins, so Down states last longer in a larger network.
#
#   starter sweep --config examples/up-down.yaml
#   starter sweep --config examples/up-down.yaml --n 300,500,1000 --engines sfp
name: up-down

n: 500
mu-ext: 16.1
sigma-ext: 2

adapt-b: 0.06     # mV per spike
adapt-tau: 1s

k: 400
kj: 16.5
delay-tau: 10     # widely spread delays keep the Up state from oscillating

duration: 200s
warmup: 5s
segment: 20s
bin: 5
