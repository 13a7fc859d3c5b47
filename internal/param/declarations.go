package param

// A population and its neuron.
var (
	N          = Spec{Name: "n", Unit: "neurons", Default: "10000", Min: 1, Max: 1e9, Whole: true, Help: "size of the population"}
	Tau        = Spec{Name: "tau", Unit: "ms", Default: "20", Min: 0.001, Max: 1e4, Help: "membrane time constant"}
	Threshold  = Spec{Name: "threshold", Unit: "mV", Default: "20", Min: -1000, Max: 1000, Help: "potential at which a spike is emitted (eif, qif: the cut-off)"}
	Reset      = Spec{Name: "reset", Unit: "mV", Default: "0", Min: -1000, Max: 1000, Help: "potential after a spike; below the threshold"}
	Refractory = Spec{Name: "refractory", Unit: "ms", Default: "0", Min: 0, Max: 1000, Help: "dead time after a spike, during which input is lost"}
	VT         = Spec{Name: "vt", Unit: "mV", Default: "15", Min: -1000, Max: 1000, Help: "eif: potential at which the upswing takes over"}
	Delta      = Spec{Name: "delta", Unit: "mV", Default: "1.5", Min: 0.01, Max: 1000, Help: "eif: sharpness of the upswing; qif: scale of V²/delta"}
	Floor      = Spec{Name: "floor", Unit: "mV", Min: -1000, Max: 1000, Help: "pif: reflecting lower bound, at or below the reset"}
)

// A population's input.
var (
	Mu            = Spec{Name: "mu", Unit: "mV", Default: "21", Min: -1000, Max: 1000, Help: "total mean input at the fixed point"}
	Sigma         = Spec{Name: "sigma", Unit: "mV", Default: "2.665", Min: 0, Max: 1000, Help: "total input noise at the fixed point"}
	MuExt         = Spec{Name: "mu-ext", Unit: "mV", Min: -1000, Max: 1000, Help: "external mean input, in place of mu; the rate is solved for"}
	SigmaExt      = Spec{Name: "sigma-ext", Unit: "mV", Min: 0, Max: 1000, Help: "external input noise, in place of sigma"}
	Rate          = Spec{Name: "rate", Unit: "Hz", Min: 1e-6, Max: MaxRateHz, Help: "wanted rate at the fixed point; sigma is solved for"}
	PoissonRate   = Spec{Name: "poisson-rate", Unit: "Hz", Default: "0", Min: 0, Max: 1e7, Help: "rate of the external Poisson spikes that each neuron receives"}
	PoissonWeight = Spec{Name: "poisson-weight", Unit: "mV", Default: "0.1", Min: -100, Max: 100, Help: "jump per external Poisson spike"}
)

// A stimulus: input that changes in time.
var (
	Shape     = Spec{Name: "shape", Choices: []string{"step", "pulse", "sine", "table"}, Help: "time course of the stimulus"}
	Target    = Spec{Name: "target", Default: "mu", Choices: []string{"mu", "sigma", "poisson-rate"}, Help: "external input to which the stimulus is added"}
	Amplitude = Spec{Name: "amplitude", Min: -1e7, Max: 1e7, Help: "size of the stimulus, in its target's unit; for a file, a factor on its values"}
	Onset     = Spec{Name: "onset", Unit: "ms", Default: "0", Min: 0, Max: 1e9, Help: "step, pulse, file: start, counted from the end of the warm-up"}
	Width     = Spec{Name: "width", Unit: "ms", Min: 0.001, Max: 1e9, Help: "pulse: length"}
	Frequency = Spec{Name: "frequency", Unit: "Hz", Min: 1e-6, Max: 1e4, Help: "sine: frequency; it rises through zero at the end of the warm-up"}
)

// A projection.
var (
	K        = Spec{Name: "k", Unit: "synapses", Default: "1000", Min: 0, Max: 1e6, Whole: true, Help: "inputs per neuron"}
	KJ       = Spec{Name: "kj", Unit: "mV", Default: "5", Min: -1e4, Max: 1e4, Help: "coupling: inputs per neuron times the jump per spike"}
	J        = Spec{Name: "j", Unit: "mV", Min: -1e4, Max: 1e4, Help: "jump per spike, in place of kj; negative for inhibition"}
	DelayMin = Spec{Name: "delay-min", Unit: "ms", Default: "2", Min: 0, Max: 1000, Help: "shortest synaptic delay"}
	DelayTau = Spec{Name: "delay-tau", Unit: "ms", Default: "1", Min: 0, Max: 1000, Help: "mean of the exponential part of the delay"}
)

// A run.
var (
	Eta          = Spec{Name: "eta", Default: "fit", Choices: []string{"fit", "paper", "white"}, Help: "finite-size noise: fitted at all frequencies, matched at the paper's three, or white"}
	Duration     = Spec{Name: "duration", Unit: "s", Default: "100", Min: 0.001, Max: 1e6, Help: "recorded time"}
	Warmup       = Spec{Name: "warmup", Unit: "s", Default: "2", Min: 0, Max: 1e5, Help: "time discarded before the recording"}
	Start        = Spec{Name: "start", Choices: []string{"stationary", "reset"}, Help: "initial density: stationary by default, reset for the fp engine"}
	Bin          = Spec{Name: "bin", Unit: "ms", Default: "0.5", Min: 0.01, Max: 1000, Help: "width of a bin of the rate trace"}
	Step         = Spec{Name: "step", Unit: "ms", Default: "0", Min: 0, Max: 10, Help: "longest time step; 0 lets each engine choose from the parameters"}
	Segment      = Spec{Name: "segment", Unit: "s", Default: "4", Min: 0.01, Max: 1000, Help: "length of a Welch segment"}
	Seed         = Spec{Name: "seed", Default: "1", Min: 0, Max: 1<<53 - 1, Whole: true, Help: "seed of all random streams"}
	Replicas     = Spec{Name: "replicas", Default: "1", Min: 1, Max: 10_000, Whole: true, Help: "independent runs per point and engine"}
	FixedPoint   = Spec{Name: "fixed-point", Default: "0", Min: 0, Max: 1000, Whole: true, Help: "fixed point to start from, counted from 1 by rising rate; 0 takes the held one, else the lowest stable one"}
	RecordSpikes = Spec{Name: "record-spikes", Unit: "neurons", Default: "0", Min: 0, Max: 1e5, Whole: true, Help: "neurons per population whose spikes the snn engine keeps"}
)
