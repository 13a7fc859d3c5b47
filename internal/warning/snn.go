package warning

// The codes of the warnings that the spiking engine gives.
const (
	DelayBelowStep Code = "delay_below_step" // a delay is shorter than the step, and was lengthened
)
