package param

// Limits on a network and a run. They lie well above real use, so that a typing error is refused at once.
const (
	MaxPopulations    = 1000
	MaxProjections    = 500_000
	MaxRateHz         = 2000 // a population that sustains more has run away
	MaxSpikingNeurons = 1e8  // in one network of the snn engine
	MaxSynapses       = 1e11 // in one network of the snn engine
	MaxTraceValues    = 1e9  // bins times populations, in one replica
	MaxStimuli        = 9    // per population
	MaxPoissonInputs  = 9    // per population
)

// Limits on a campaign and the files that describe it.
const (
	MaxPoints        = 100_000
	MaxCampaignParts = 10_000_000 // points times populations and projections
	MaxFileBytes     = 4 << 20    // a campaign or network file
	MaxMatrixBytes   = 32 << 20   // a file of numbers for regions, once it is unpacked
	MaxPairs         = 2_000_000  // projections that a file describes, before a k of 0 leaves some out
	MaxNesting       = 32
	MaxFileValues    = 1_000_000 // after aliases are expanded
	MaxVariables     = 10_000
	MaxVariableDepth = 1000 // variables in a chain, each defined by the next
	MaxStimulusRows  = 1_000_000
	MaxRecordingBins = 200_000_000
	MaxLineBytes     = 1 << 20 // in a table
)
