package warning

// The codes of the warnings that the analysis of a point gives.
const (
	Silent             Code = "silent"               // a population never fires
	RateShifted        Code = "rate_shifted"         // a mean rate is near the fixed point's, but measurably off
	LeftFixedPoint     Code = "left_fixed_point"     // a mean rate is far from the fixed point's
	RecordingMismatch  Code = "recording_mismatch"   // a recording's mean rate is not the model's
	NonFiniteRates     Code = "non_finite_rates"     // a trace holds NaN or infinite rates
	NoSpectrum         Code = "no_spectrum"          // the segment does not suit the bins or the duration
	ShortSegment       Code = "short_segment"        // the segment cannot resolve the model's slowest rhythms
	NoFixedPoint       Code = "no_fixed_point"       // theory finds no fixed point
	ShortWarmup        Code = "short_warmup"         // a transient outlasts the warm-up
	Unstable           Code = "unstable"             // the fixed point is not stable
	SeveralFixedPoints Code = "several_fixed_points" // the network has other fixed points
	NoLinearTheory     Code = "no_linear_theory"     // the linear spectrum could not be computed
	StrongSynapses     Code = "strong_synapses"      // jumps are too large for the diffusion approximation
	NonPoissonInput    Code = "non_poisson_input"    // much of the input comes from regular or bursty spike trains
	FewSpikes          Code = "few_spikes"           // a population fires too few spikes for Gaussian noise
	NegativeRates      Code = "negative_rates"       // the SFP's rate is often negative
)
