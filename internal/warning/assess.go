package warning

// Warnings about a point's result.
const (
	Silent             Code = "silent"               // a population never fires
	RateShifted        Code = "rate-shifted"         // a mean rate is near the fixed point's, but measurably off
	LeftFixedPoint     Code = "left-fixed-point"     // a mean rate is far from the fixed point's
	RecordingMismatch  Code = "recording-mismatch"   // a recording's mean rate is not the model's
	RecordingBurst     Code = "recording-burst"      // a recording has a burst that the model never shows, so the comparison cannot agree
	NonFiniteRates     Code = "non-finite-rates"     // a trace holds NaN or infinite rates
	NoSpectrum         Code = "no-spectrum"          // the segment does not suit the bins or the duration
	ShortSegment       Code = "short-segment"        // the segment cannot resolve the model's slowest rhythms
	NoBold             Code = "no-bold"              // a region's BOLD signal is missing or ends early
	NoFC               Code = "no-fc"                // the run is too short to correlate BOLD signals, a region's activity never changes, or linear theory does not apply
	NoFixedPoint       Code = "no-fixed-point"       // theory finds no fixed point
	BeyondMethod       Code = "beyond-method"        // no closure holds, so theory or the SFP gives no number; the spiking run stands
	TheoryLeftOut      Code = "theory-left-out"      // `simulate --engine snn` did not wait for theory that would add much to its time
	ShortWarmup        Code = "short-warmup"         // a transient outlasts the warm-up
	Unstable           Code = "unstable"             // the fixed point is not stable
	SeveralFixedPoints Code = "several-fixed-points" // the network has other fixed points
	IncompleteList     Code = "incomplete-list"      // `theory fixed-points` may have missed some
	NoLinearTheory     Code = "no-linear-theory"     // the linear spectrum could not be computed
	StrongSynapses     Code = "strong-synapses"      // jumps are too large for the diffusion approximation
	NonPoissonInput    Code = "non-poisson-input"    // much of the input comes from regular or bursty spike trains
	LargeFluctuations  Code = "large-fluctuations"   // the SFP's rate swings far from where its closure was matched
	FewSpikes          Code = "few-spikes"           // a population fires too few spikes for Gaussian noise
	NegativeRates      Code = "negative-rates"       // the SFP's rate is often negative
)
