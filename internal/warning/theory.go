package warning

// Warnings about the limits of the white closure.
const (
	SlowSynapses     Code = "slow-synapses"     // synaptic filters are too slow to be treated as a small correction
	FastRhythm       Code = "fast-rhythm"       // a rhythm is too fast for that correction
	StrongAdaptation Code = "strong-adaptation" // single neurons' adaptation currents stray far from their mean
	UnequalInputs    Code = "unequal-inputs"    // random in-degrees or weights spread the neurons' rates
)
