package param

// The parameters of a population and its neuron.
var (
	N = Declare(Population, Spec{Name: "n", Unit: "neurons", Default: "10000", Min: 1, Max: 1e9, Whole: true, Field: "Population.N",
		Help: "size of the population", Synonyms: []string{"size", "neurons"}})
	Tau = Declare(Population, Spec{Name: "tau", Unit: "ms", Default: "20", Min: 0.001, Max: 1e4, Field: "Neuron.Tau", ByRule: true,
		Help: "membrane time constant", Synonyms: []string{"tau-m"}, Usual: atLeast(0.5, "s")})
	Threshold = Declare(Population, Spec{Name: "threshold", Unit: "mV", Default: "20", Min: -1000, Max: 1000, Usual: atLeast(0.1, "V"), Field: "Neuron.Threshold", ByRule: true,
		Help: "potential at which a spike is emitted (eif, qif: the cut-off)", Synonyms: []string{"v-threshold", "theta", "v-peak", "v-spike"}})
	Reset = Declare(Population, Spec{Name: "reset", Unit: "mV", Default: "0", Min: -1000, Max: 1000, Usual: atLeast(0.1, "V"), Field: "Neuron.Reset", ByRule: true,
		Help: "potential after a spike; below the threshold", Synonyms: []string{"v-reset"}})
	Refractory = Declare(Population, Spec{Name: "refractory", Unit: "ms", Default: "0", Max: 1000, Field: "Neuron.Refractory",
		Help: "dead time after a spike, during which input is lost", Synonyms: []string{"t-ref", "tau-ref", "tau-refrac"}, Usual: atLeast(0.02, "s")})
	VT = Declare(Population, Spec{Name: "vt", Unit: "mV", Default: "15", Min: -1000, Max: 1000, Needs: "neuron = eif", Field: "Neuron.VT", ByRule: true,
		Help: "eif: potential at which the upswing takes over", Usual: atLeast(0.1, "V")})
	Delta = Declare(Population, Spec{Name: "delta", Unit: "mV", Default: "1.5", Min: 0.01, Max: 1000, Needs: "neuron = eif or qif", Field: "Neuron.Delta", ByRule: true,
		Help: "eif: sharpness of the upswing; qif: scale of V²/delta", Synonyms: []string{"delta-t"}})
	Floor = Declare(Population, Spec{Name: "floor", Unit: "mV", Min: -1000, Max: 1000, Needs: "neuron = pif", Field: "Neuron.Floor", ByRule: true,
		Help: "pif: reflecting lower bound, at or below the reset"})
)

// The parameters of a population's input.
var (
	Mu = Declare(Population, Spec{Name: "mu", Unit: "mV", Physical: []string{"pA"}, Default: "21", Min: -1000, Max: 1000, Field: "Input.Mu", ByRule: true,
		Help: "total mean input at the fixed point"})
	Sigma = Declare(Population, Spec{Name: "sigma", Unit: "mV", Default: "2.665", Max: 1000, Field: "Input.Sigma", ByRule: true,
		Help: "total input noise at the fixed point"})
	MuExt = Declare(Population, Spec{Name: "mu-ext", Unit: "mV", Physical: []string{"pA"}, Min: -1000, Max: 1000, Synonyms: []string{"i-e pA", "i-offset nA"}, Field: "Input.Mu", ByRule: true,
		Help: "external mean input, in place of mu; the rate is solved for"})
	SigmaExt = Declare(Population, Spec{Name: "sigma-ext", Unit: "mV", Max: 1000, Field: "Input.Sigma", ByRule: true,
		Help: "external input noise, in place of sigma"})
	Rate = Declare(Population, Spec{Name: "rate", Unit: "Hz", Min: 1e-6, Max: MaxRateHz, Field: "Input.Rate", ByRule: true,
		Help: "wanted rate at the fixed point; sigma is solved for"})
	PoissonRate = Declare(Population, Spec{Name: "poisson-rate", Unit: "Hz", Default: "0", Max: 1e7, Field: "Input.PoissonRate",
		Help: "rate of the external Poisson spikes that each neuron receives", Usual: atLeast(100, "kHz")})
	PoissonWeight = Declare(Population, Spec{Name: "poisson-weight", Unit: "mV", Physical: []string{"pA", "nS"}, Default: "0.1", Min: -100, Max: 100, Field: "Input.PoissonWeight", ByRule: true,
		Help: "jump per external Poisson spike", Synonyms: []string{"poisson-j"}, Needs: "a poisson-rate above 0"})
)

// The parameters of a stimulus, which is input that changes in time.
var (
	Target = Declare(Population, Spec{Name: "target", Default: "mu", Choices: []string{"mu", "sigma", "poisson-rate"},
		Help: "external input to which the stimulus is added", Needs: "a stimulus"})
	Amplitude = Declare(Population, Spec{Name: "amplitude", Physical: []string{"pA"}, Min: -1e7, Max: 1e7, Needs: "a stimulus",
		Help: "size of the stimulus, in its target's unit; for noise, its standard deviation; for a file, a factor on its values"})
	Onset = Declare(Population, Spec{Name: "onset", Unit: "ms", Default: "0", Max: 1e9, Needs: "stimulus = step, pulse or a file", Usual: atLeast(2, "s"),
		Help: "step, pulse, file: start, counted from the end of the warm-up", Synonyms: []string{"stimulus-start", "stimulus-at", "stimulus-time"}})
	Width = Declare(Population, Spec{Name: "width", Unit: "ms", Min: 0.001, Max: 1e9, Needs: "stimulus = pulse or noise",
		Help: "pulse: length; noise: correlation time", Synonyms: []string{"stimulus-duration"}, Usual: atLeast(1, "s")})
	Frequency = Declare(Population, Spec{Name: "frequency", Unit: "Hz", Min: 1e-6, Max: 1e4, Needs: "stimulus = sine",
		Help: "sine: frequency; it rises through zero at the end of the warm-up", Synonyms: []string{"stimulus-freq"}})
	StimulusRegions = Declare(Population, Spec{Name: "stimulus-regions", Names: true, Needs: "a stimulus",
		Help: "regions that the stimulus reaches; by default all", Synonyms: []string{"stimulus-region"}})
)

// Shape is the shape of a stimulus as the model holds it. Users give it through the parameter "stimulus".
var Shape = Spec{Name: "shape", Choices: []string{"step", "pulse", "sine", "table", "noise"}}

// The parameters of a projection.
var (
	K = Declare(Projection, Spec{Name: "k", Unit: "synapses", Default: "1000", Max: 1e6, Mean: true, Field: "Projection.K", ByRule: true,
		Help: "inputs per neuron; it may be fractional, as their mean", Synonyms: []string{"indegree"}})
	KJ = Declare(Projection, Spec{Name: "kj", Unit: "mV", Default: "5", Min: -1e4, Max: 1e4, Help: "coupling: inputs per neuron times the jump per spike"})
	J  = Declare(Projection, Spec{Name: "j", Unit: "mV", Physical: []string{"pA", "nS"}, Min: -1e4, Max: 1e4, Field: "Projection.J", ByRule: true,
		Help: "jump per spike, in place of kj; negative for inhibition", Synonyms: []string{"weight"}})
	DelayMin = Declare(Projection, Spec{Name: "delay-min", Unit: "ms", Default: "2", Max: 1000, Field: "Projection.DelayMin", ByRule: true,
		Help: "shortest synaptic delay", Usual: atLeast(0.02, "s")})
	DelayTau = Declare(Projection, Spec{Name: "delay-tau", Unit: "ms", Default: "1", Max: 1000, Field: "Projection.DelayTau", ByRule: true,
		Help: "mean of the exponential part of the delay", Usual: atLeast(0.02, "s")})
)

// StartRate chooses among the stationary states by their rates.
var StartRate = Declare(Population, Spec{Name: "start-rate", Unit: "Hz", Max: MaxRateHz, Field: "Population.StartRate", ByRule: true,
	Help: "start from the state nearest to these rates, in a network that has several"})

// FixedPoint chooses among the stationary states of a network that has several.
var FixedPoint = Declare(Network, Spec{Name: "fixed-point", Default: "0", Max: 1000, Whole: true,
	Help: "fixed point to start from, counted from 1 by rising rate; 0 takes the held one, else the lowest stable one"})

// The parameters of a run.
var (
	Bin    = Declare(Run, Spec{Name: "bin", Unit: "ms", Default: "0.5", Min: 0.01, Max: 1000, Field: "Run.Bin", Help: "width of a bin of the rate trace"})
	Warmup = Declare(Run, Spec{Name: "warmup", Unit: "s", Default: "2", Max: 1e5, Field: "Run.Warmup",
		Help: "time discarded before the recording; the default grows for a slow network", Usual: atMost(199, "ms")})
	Start = Declare(Run, Spec{Name: "start", Choices: []string{"stationary", "reset", "uniform"}, Field: "Run.Start",
		Help: "initial potentials: stationary by default, reset for the fp engine; uniform spreads them from reset to threshold"})
	Seed = Declare(Run, Spec{Name: "seed", Default: "1", Max: 1<<53 - 1, Whole: true, Field: "Run.Seed",
		Help: "seed of all random streams", Synonyms: []string{"seeds", "rng-seed"}})
	Step = Declare(Run, Spec{Name: "step", Unit: "ms", Default: "0", Max: 10, Field: "Run.Step",
		Help: "longest time step; 0 lets each engine choose from the parameters", Usual: atLeast(0.001, "s")})
	Eta = Declare(Run, Spec{Name: "eta", Default: "fit", Choices: []string{"fit", "paper", "white"}, Field: "Recipe.Eta",
		Help: "finite-size noise: fitted at all frequencies, matched at the paper's three, or white"})
	Closure = Declare(Run, Spec{Name: "closure", Default: "auto", Choices: []string{"auto", "white", "self-consistent"},
		Help: "how theory and the SFP treat a neuron's private input: as white noise, as the spike trains that the network fires, or as the network needs"})
	Duration = Declare(Run, Spec{Name: "duration", Unit: "s", Default: "100", Min: 0.001, Max: 1e6, Field: "Recipe.Duration",
		Help: "recorded time", Usual: atMost(9999, "ms")})
	Segment = Declare(Run, Spec{Name: "segment", Unit: "s", Default: "4", Min: 0.01, Max: 1000, Field: "Recipe.Segment",
		Help: "length of a Welch segment; the default grows for a slow network", Usual: atMost(199, "ms")})
	Replicas = Declare(Run, Spec{Name: "replicas", Default: "1", Min: 1, Max: 10_000, Whole: true, Field: "Recipe.Replicas",
		Help: "independent runs per point and engine"})
	RecordSpikes = Declare(Run, Spec{Name: "record-spikes", Unit: "neurons", Default: "0", Max: 1e5, Whole: true, Field: "Recipe.RecordSpikes",
		Help: "neurons per population whose spikes the snn engine keeps"})
)
