package warning

// Warnings about the spiking engine.
const (
	DelayBelowStep Code = "delay-below-step" // a delay is shorter than the step, and was lengthened
)
