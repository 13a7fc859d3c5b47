package param

// The parameters of a population that go beyond the paper's model. The synonyms are NEST's and PyNN's names.
var (
	Rest = Declare(Population, Spec{Name: "rest", Unit: "mV", Default: "0", Min: -1000, Max: 1000, Field: "Neuron.Rest", ByRule: true,
		Help: "resting potential, from which mu counts; other potentials are absolute", Synonyms: []string{"e-l", "v-rest"}, Usual: atLeast(0.1, "V")})
	Capacitance = Declare(Population, Spec{Name: "capacitance", Unit: "pF", Min: 0.001, Max: 1e6, Needs: "a value in pA or nS",
		Help: "membrane capacitance, which allows values in pA and nS", Synonyms: []string{"c-m"}, Usual: atLeast(2, "nF")})
	Leak = Declare(Population, Spec{Name: "leak", Unit: "nS", Min: 0.001, Max: 1e6,
		Help: "leak conductance, in place of tau; it needs a capacitance", Synonyms: []string{"g-l", "g-leak"}, Usual: atLeast(0.1, "uS")})
	AdaptA = Declare(Population, Spec{Name: "adapt-a", Physical: []string{"nS"}, Default: "0", Min: -1, Max: 1000, Field: "Neuron.AdaptA",
		Help: "subthreshold adaptation, relative to the leak conductance", Synonyms: []string{"a nS"}})
	AdaptB = Declare(Population, Spec{Name: "adapt-b", Unit: "mV", Physical: []string{"pA"}, Default: "0", Max: 1000, Field: "Neuron.AdaptB",
		Help: "what a spike adds to the adaptation current", Synonyms: []string{"b"}})
	AdaptTau = Declare(Population, Spec{Name: "adapt-tau", Unit: "ms", Min: 0.01, Max: 1e5, Needs: "an adapt-a or adapt-b other than 0", Field: "Neuron.AdaptTau", ByRule: true,
		Help: "time constant of the adaptation current", Synonyms: []string{"tau-w"}, Usual: atLeast(2, "s")})
	MuSD = Declare(Population, Spec{Name: "mu-sd", Unit: "mV", Physical: []string{"pA"}, Default: "0", Max: 1000, Field: "Input.MuSD",
		Help: "standard deviation of the mean input over neurons", Synonyms: []string{"mu-std"}})
)

// The parameters of a synapse.
var (
	TauSyn = Declare(Population|Projection, Spec{Name: "tau-syn", Unit: "ms", Default: "0", Max: 1000, Usual: atLeast(0.02, "s"), Field: "Input.TauSyn Projection.TauSyn", ByRule: true,
		Help: "decay time of a projection's current or conductance, or of a population's external input; 0 for a delta pulse"})
	PoissonTauSyn = Declare(Population, Spec{Name: "poisson-tau-syn", Unit: "ms", Max: 1000, Usual: atLeast(0.02, "s"), Field: "Input.PoissonTauSyn", ByRule: true,
		Help: "tau-syn of the Poisson spikes alone, which leaves the noise white", Needs: "a poisson-rate above 0"})
	TauRise = Declare(Projection, Spec{Name: "tau-rise", Unit: "ms", Default: "0", Max: 1000, Usual: atLeast(0.02, "s"), Field: "Projection.TauRise", ByRule: true,
		Help: "rise time of the current or conductance; equal to tau-syn, it gives the alpha function", Synonyms: []string{"tau-r"}, Needs: "a tau-syn above 0"})
	PSP = Declare(Projection, Spec{Name: "psp", Unit: "mV", Min: -1e4, Max: 1e4,
		Help: "peak of the potential that one spike causes, in place of j"})
	Conductance = Declare(Projection, Spec{Name: "conductance", Physical: []string{"nS"}, Max: 100, Field: "Projection.Conductance", ByRule: true,
		Help: "area of a spike's conductance, in place of j; it needs reversal and tau-syn"})
	Reversal = Declare(Projection, Spec{Name: "reversal", Unit: "mV", Min: -1000, Max: 1000, Needs: "a conductance", Field: "Projection.Reversal", ByRule: true,
		Help: "reversal potential of the conductance", Synonyms: []string{"e-rev"}, Usual: atLeast(0.1, "V")})
	JCV = Declare(Projection, Spec{Name: "j-cv", Default: "0", Max: 10, Field: "Projection.JCV",
		Help: "standard deviation of the weights, relative to their mean", Synonyms: []string{"weight-cv"}})
	DelayMean = Declare(Projection, Spec{Name: "delay-mean", Unit: "ms", Max: 1000, Usual: atLeast(0.02, "s"), Field: "Projection.DelayMean", ByRule: true,
		Help: "mean of normally distributed delays; delay-min then defaults to 0.05 ms, and delay-tau to 0"})
	DelaySD = Declare(Projection, Spec{Name: "delay-sd", Unit: "ms", Default: "0", Max: 1000, Usual: atLeast(0.01, "s"), Field: "Projection.DelaySD", ByRule: true,
		Help: "standard deviation of normally distributed delays", Synonyms: []string{"delay-std"}})
	DelayMax = Declare(Projection, Spec{Name: "delay-max", Unit: "ms", Max: 1000, Usual: atLeast(0.02, "s"), Field: "Projection.DelayMax", ByRule: true,
		Help: "longest of delays that are uniform from delay-min; delay-tau then defaults to 0"})
	P = Declare(Projection, Spec{Name: "p", Max: 1, Field: "Projection.P", ByRule: true,
		Help: "probability of a connection, in place of k", Synonyms: []string{"probability", "p-connect"}})
	Rule = Declare(Projection, Spec{Name: "rule", Default: "indegree", Choices: []string{"indegree", "bernoulli", "total"}, Field: "Projection.Rule", ByRule: true,
		Help: "how k or p becomes synapses; bernoulli for a p onto a model of NEST's or PyNN's"})
)

// The parameters of short-term plasticity and of NMDA receptors.
var (
	Release = Declare(Projection, Spec{Name: "release", Min: 1e-6, Max: 1, Field: "Projection.Release",
		Help: "U of short-term plasticity: the share of the way to 1 by which a spike raises u", Synonyms: []string{"u-se", "release-probability"}})
	TauDepression = Declare(Projection, Spec{Name: "tau-depression", Unit: "ms", Default: "0", Max: 1e5, Usual: atLeast(5, "s"), Field: "Projection.TauDepression",
		Help: "time in which the resources x recover; 0 for no depression", Synonyms: []string{"tau-rec", "tau-d", "tau-dep"}})
	TauFacilitation = Declare(Projection, Spec{Name: "tau-facilitation", Unit: "ms", Default: "0", Max: 1e5, Usual: atLeast(5, "s"), Field: "Projection.TauFacilitation",
		Help: "time in which u returns to release-rest; 0 for no facilitation", Synonyms: []string{"tau-fac", "tau-facil", "tau-f"}})
	ReleaseRest = Declare(Projection, Spec{Name: "release-rest", Default: "0", Max: 1, Field: "Projection.ReleaseRest",
		Help: "value to which u returns between spikes"})
	Magnesium = Declare(Projection, Spec{Name: "magnesium", Unit: "mM", Default: "0", Max: 1000, Needs: "a conductance", Field: "Projection.Magnesium", ByRule: true,
		Help: "concentration of the magnesium that blocks an NMDA conductance", Synonyms: []string{"mg", "conc-mg2"}})
	Saturation = Declare(Projection, Spec{Name: "saturation", Unit: "1/ms", Default: "0", Max: 100, Needs: "a conductance with a tau-rise", Field: "Projection.Saturation",
		Help: "rate at which a spike opens Wang's NMDA gate", Usual: atMost(20, "Hz")})
)

// The further parameters of the synapse of a Poisson input.
var (
	PoissonConductance = Declare(Population, Spec{Name: "poisson-conductance", Physical: []string{"nS"}, Max: 100, Needs: "a poisson-rate above 0",
		Help: "area of a Poisson spike's conductance, in place of poisson-weight"})
	PoissonReversal = Declare(Population, Spec{Name: "poisson-reversal", Unit: "mV", Min: -1000, Max: 1000, Needs: "a Poisson conductance",
		Help: "reversal potential of that conductance", Synonyms: []string{"poisson-e-rev"}, Usual: atLeast(0.1, "V")})
	PoissonTauRise = Declare(Population, Spec{Name: "poisson-tau-rise", Unit: "ms", Default: "0", Max: 1000, Needs: "Poisson spikes with a tau-syn above 0",
		Help: "tau-rise of the Poisson spikes", Usual: atLeast(0.02, "s")})
	PoissonMagnesium = Declare(Population, Spec{Name: "poisson-magnesium", Unit: "mM", Default: "0", Max: 1000, Needs: "a Poisson conductance",
		Help: "magnesium of that conductance"})
	PoissonPSP = Declare(Population, Spec{Name: "poisson-psp", Unit: "mV", Min: -100, Max: 100, Needs: "a poisson-rate above 0",
		Help: "peak of the potential that a Poisson spike causes, in place of poisson-weight"})
	PoissonReceptorType = Declare(Population, Spec{Name: "poisson-receptor-type", Choices: []string{"excitatory", "inhibitory"}, Needs: "a poisson-rate above 0",
		Help: "receptor-type of the Poisson spikes"})
)

// NEST and PyNN give these properties of a synapse on the neuron that receives it.
var (
	TauSynEx = Declare(Population, Spec{Name: "tau-syn-ex", Unit: "ms", Max: 1000, Needs: "excitatory input",
		Help: "tau-syn of the excitatory projections and Poisson spikes that the population receives", Synonyms: []string{"tau-syn-e"}, Usual: atLeast(0.02, "s")})
	TauSynIn = Declare(Population, Spec{Name: "tau-syn-in", Unit: "ms", Max: 1000, Needs: "inhibitory input",
		Help: "tau-syn of the inhibitory ones", Synonyms: []string{"tau-syn-i"}, Usual: atLeast(0.02, "s")})
	ReversalEx = Declare(Population, Spec{Name: "reversal-ex", Unit: "mV", Min: -1000, Max: 1000, Needs: "an excitatory conductance",
		Help: "reversal of the excitatory conductances that the population receives", Synonyms: []string{"e-ex", "e-rev-e"}, Usual: atLeast(0.1, "V")})
	ReversalIn = Declare(Population, Spec{Name: "reversal-in", Unit: "mV", Min: -1000, Max: 1000, Needs: "an inhibitory conductance",
		Help: "reversal of the inhibitory ones", Synonyms: []string{"e-in", "e-rev-i"}, Usual: atLeast(0.1, "V")})
	ReceptorType = Declare(Projection, Spec{Name: "receptor-type", Choices: []string{"excitatory", "inhibitory"},
		Help: "which of the target's time constants and reversals apply; by default a negative weight is inhibitory"})
)

// The parameters of a decision, which is read from each replica.
var (
	DecisionBetween = Declare(Run, Spec{Name: "decision-between", Names: true, Synonyms: []string{"decision"},
		Help: "populations that compete in each replica; the first to pass decision-threshold is the choice"})
	DecisionThreshold = Declare(Run, Spec{Name: "decision-threshold", Unit: "Hz", Min: 0.001, Max: MaxRateHz, Needs: "decision-between",
		Help: "rate at which a choice is made"})
	DecisionSmoothing = Declare(Run, Spec{Name: "decision-smoothing", Unit: "ms", Default: "50", Max: 1e5, Needs: "decision-between", Usual: atLeast(1, "s"),
		Help: "time over which the latest rates are averaged for that"})
)
