# Far from the fixed point: the mean input jumps by 5 mV, and the rate overshoots and rings.
# The replicas give the mean and the variance over trials, as functions of time, for both engines.
#
#   starter sweep --config examples/step-response.yaml
#   starter sweep --config examples/step-response.yaml --stimulus examples/ramp.csv
name: step-response

kj: 5
n: 1000

stimulus:
  shape: step
  amplitude: 5   # mV, added to mu; with ramp.csv, the factor on its values
  onset: 100     # ms after the warm-up

duration: 0.5s
warmup: 0.5s
bin: 1
replicas: 200
record-spikes: 50
