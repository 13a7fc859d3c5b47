package grid

import "strings"

// Keys of NEST's and PyNN's whose meaning depends on the neuron.
const (
	vthKey        = "v-th" // vt for an exponential neuron, and else the threshold; it stays a key of its own until the neuron is known
	adaptationKey = "b"
	weightKey     = "weight"
)

// foreignRules maps NEST's rules of connection and PyNN's connectors to ours.
var foreignRules = byWord(map[string]string{
	"fixed-indegree": "indegree",
	"pairwise-bernoulli fixedprobabilityconnector": "bernoulli",
	"fixed-total-number":                           "total",
})

// foreignWords holds advice on the models and rules of other simulators that have no counterpart here.
var foreignWords = byWord(map[string]string{
	"aeif-psc-alpha if-cond-alpha eif-cond-alpha-isfa-ista": "name its twin with exponential synapses, give all its time constants, and make each tau-rise equal to its tau-syn",
	"aeif-psc-delta":               "write neuron = eif with weights in mV, and give all its parameters",
	"adex aeif":                    "name the model in full, as aeif_cond_exp, or write neuron = eif with adapt-a, adapt-b and adapt-tau",
	"all-to-all alltoallconnector": "write p = 1 and rule = bernoulli",
	"fixed-outdegree one-to-one":   "mesosweep has the rules indegree, bernoulli and total",
})

// foreignKeys holds advice on the keys of NEST, Brian2 and PyNN that have no counterpart here. Some
// are one letter away from a key of ours that means something else.
var foreignKeys = byWord(map[string]string{
	"v-m v v0 v-init":       "choose the initial potentials with start",
	"v-min":                 "only the pif neuron has a lower bound, which is floor",
	"c":                     "write capacitance",
	"vr":                    "write reset",
	"taue taui tau-e tau-i": "write tau-syn on the projection, or tau_syn_ex and tau_syn_in on the population",
	"ee ei":                 "write reversal on the projection, or E_ex and E_in on the population",
	"w we wi":               "give a weight as j, psp or conductance, and your own names under variables",
	"tau-decay tau-rise-ex tau-rise-in tau-decay-ex tau-decay-in":                                       "write tau-rise and tau-syn on the projection",
	"tau-minus tau-plus tau-minus-triplet lambda alpha mu-plus mu-minus wmax taupre taupost apre apost": "synapses have only short-term plasticity, and the rate of an NMDA gate is saturation",
	"u x tau-psc":   "write release for U and tau-syn for tau_psc; u and x start from their stationary values",
	"synapse-model": "a synapse is set by its weight, tau-syn and reversal",
	"allow-autapses allow-multapses autapses multapses": "a neuron may always connect to itself, and only the rule bernoulli forbids repeated synapses",
	"outdegree":            "give k, the inputs per neuron, or a probability p",
	"refractory-input":     "currents go on during the refractory period, and delta pulses are lost",
	"rho lambda-0 delta-v": "neurons have no escape noise; give sigma-ext for noise in the input",
	"g-na g-k e-na e-k g-kr tau-sfa q-sfa tau-rr q-rr e-sfa e-rr": "the only intrinsic current is the adaptation of adapt-a, adapt-b and adapt-tau",
	"mean std":                   "give a noise current as mu-ext and sigma-ext, a spread of weights as j-cv, and of delays as delay-mean and delay-sd",
	"origin stop":                "a stimulus has an onset and a width",
	"dt resolution defaultclock": "each engine chooses its time step, and step gives the longest that it may take",
	"method gsl-error-tol":       "each engine chooses its method of integration",
	"local-num-threads total-num-virtual-procs":        "give threads",
	"eqs equations namespace on-pre on-post condition": "choose a neuron by name, and give the numbers under variables",
})

// byWord turns a map whose keys are lists of words into a map with one key for each word.
func byWord(byList map[string]string) map[string]string {
	advice := map[string]string{}
	for list, text := range byList {
		for word := range strings.FieldsSeq(list) {
			advice[word] = text
		}
	}
	return advice
}
