package warning

// Warnings about a campaign as a whole.
const (
	PrecisionNotReached Code = "precision-not-reached" // points end above the noise floor that was asked for
	NothingToRefine     Code = "nothing-to-refine"     // no two neighbours in the grid differ
)
