package warning

// The codes of the warnings that the spiking engine gives.
const (
	DelayBelowStep Code = "delay-below-step" // a delay is shorter than the step, and was lengthened
)
