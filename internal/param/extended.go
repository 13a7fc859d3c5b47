package param

// The parameters of a population that go beyond the paper's model.
var (
	Rest           = Spec{Name: "rest", Unit: "mV", Default: "0", Min: -1000, Max: 1000, Help: "resting potential, from which mu counts"}
	AdaptA         = Spec{Name: "adapt-a", Default: "0", Min: -0.99, Max: 1000, Help: "subthreshold adaptation, relative to the leak conductance"}
	AdaptB         = Spec{Name: "adapt-b", Unit: "mV", Default: "0", Max: 1000, Help: "what a spike adds to the adaptation current"}
	AdaptTau       = Spec{Name: "adapt-tau", Unit: "ms", Min: 0.01, Max: 1e5, Help: "time constant of the adaptation current"}
	MuSD           = Spec{Name: "mu-sd", Unit: "mV", Default: "0", Max: 1000, Help: "standard deviation of the mean input over neurons"}
	ExternalTauSyn = Spec{Name: "tau-syn", Unit: "ms", Default: "0", Max: 1000, Help: "time constant that filters the external noise and Poisson spikes"}
)

// The parameters of a projection that go beyond the paper's model.
var (
	TauSyn      = Spec{Name: "tau-syn", Unit: "ms", Default: "0", Max: 1000, Help: "decay time of the synaptic current or conductance; 0 for a delta pulse"}
	Conductance = Spec{Name: "conductance", Max: 100, Help: "area of a spike's conductance, in place of j"}
	Reversal    = Spec{Name: "reversal", Unit: "mV", Min: -1000, Max: 1000, Help: "reversal potential of the conductance"}
	JCV         = Spec{Name: "j-cv", Default: "0", Max: 10, Help: "standard deviation of the weights, relative to their mean"}
	DelayMean   = Spec{Name: "delay-mean", Unit: "ms", Max: 1000, Help: "mean of normally distributed delays"}
	DelaySD     = Spec{Name: "delay-sd", Unit: "ms", Default: "0", Max: 1000, Help: "standard deviation of normally distributed delays"}
	P           = Spec{Name: "p", Max: 1, Help: "probability of a connection, in place of k"}
	Rule        = Spec{Name: "rule", Default: "indegree", Choices: []string{"indegree", "bernoulli", "total"}, Help: "how p becomes synapses"}
)
