package warning

// Warnings about a fit.
const (
	PoorFit          Code = "poor-fit"          // the best model does not fit the data, or misses a wanted value
	Undetermined     Code = "undetermined"      // the data say nothing of a parameter
	Confounded       Code = "confounded"        // the data fix only a combination of several parameters
	AtRangeEnd       Code = "at-range-end"      // the best value lies at an end of its range
	FitNotConverged  Code = "fit-not-converged" // the search was still moving when it ended
	ValidationFailed Code = "validation-failed" // the spiking network does not do what the fitted model does
)
