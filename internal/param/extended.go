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
	P = Declare(Projection, Spec{Name: "p", Max: 1, Field: "Projection.P", ByRule: true,
		Help: "probability of a connection, in place of k", Synonyms: []string{"probability", "p-connect"}})
	Rule = Declare(Projection, Spec{Name: "rule", Default: "indegree", Choices: []string{"indegree", "bernoulli", "total"}, Needs: "a probability p", Field: "Projection.Rule", ByRule: true,
		Help: "how p becomes synapses; bernoulli onto a model of NEST's or PyNN's"})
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
