package warning

// Warnings about the Fokker-Planck engines.
const (
	MassDrift        Code = "mass-drift"        // the total probability was not kept
	CoarseGrid       Code = "coarse-grid"       // the grid or the step cannot resolve the dynamics
	GridEndReached   Code = "grid-end-reached"  // probability piled up at the lower end of the grid
	NegativeVariance Code = "negative-variance" // negative rates asked for a negative variance of the input
	EtaMismatch      Code = "eta-mismatch"      // the filter of eta misses the exact spectrum
	EtaOffTable      Code = "eta-off-table"     // the input often left the range in which eta was matched

	FewNeurons Code = "few-neurons" // a population is too small for Gaussian noise
)
