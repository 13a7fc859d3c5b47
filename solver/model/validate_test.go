package model_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func wantRefusal(t *testing.T, err error, message string) {
	t.Helper()
	var input *model.InputError
	if !errors.As(err, &input) || !strings.Contains(err.Error(), message) {
		t.Errorf("got %v, want an InputError with %q", err, message)
	}
}

func TestBadPopulations(t *testing.T) {
	type population = model.Population
	floor := 5.0
	for message, spoil := range map[string]func(*population){
		"n = 0 neurons is out of range: allowed is a whole number from 1 to": func(p *population) { p.N = 0 },
		"refractory = -1 ms is out of range: allowed is 0 to 1000 ms":        func(p *population) { p.Neuron.Refractory = -1 },

		`name "" is empty`:             func(p *population) { p.Name = "" },
		"choose one of [eif lif pif":   func(p *population) { p.Neuron.Kind = "lfi" },
		"tau = NaN ms":                 func(p *population) { p.Neuron.Tau = math.NaN() },
		"need adapt-tau":               func(p *population) { p.Neuron.AdaptB = 1 },
		"mu-sd = -1 mV":                func(p *population) { p.Input.MuSD = -1 },
		"reset = 20 mV":                func(p *population) { p.Neuron.Reset = 20 },
		"vt does not apply to the lif": func(p *population) { p.Neuron.VT = 15 },
		"delta = 0 mV":                 func(p *population) { p.Neuron.Kind = model.QIF },
		"floor does not apply":         func(p *population) { p.Neuron.Floor = &floor },
		"floor = 5 mV":                 func(p *population) { p.Neuron.Kind, p.Neuron.Floor = model.PIF, &floor },
		"mu = +Inf mV":                 func(p *population) { p.Input.Mu = math.Inf(1) },
		"sigma-ext = -1 mV":            func(p *population) { p.Input = model.Input{Sigma: -1} },
		"rate = -2 Hz":                 func(p *population) { p.Input.Rate = -2 },
		"needs the total mean input":   func(p *population) { p.Input = model.Input{Rate: 5} },
		"poisson-rate = -1 Hz":         func(p *population) { p.Input.PoissonRate = -1 },
	} {
		net := model.Paper(5, 100)
		spoil(&net.Populations[0])
		wantRefusal(t, net.Validate(), message)
	}
}

func TestBadProjections(t *testing.T) {
	for message, p := range map[string]model.Projection{
		"k = 5 and p = 0.1 are both given":    {K: 5, P: 0.1},
		"p = 1.5 is out of range":             {P: 1.5},
		`rule = "pairs" is unknown`:           {P: 0.1, Rule: "pairs"},
		"connects a pair at most once":        {K: 1e5, Rule: model.Bernoulli},
		"infinitely many":                     {P: 1, Rule: model.FixedTotal},
		"conductance = 0.1 are both given":    {J: 1, Conductance: 0.1, TauSyn: 5},
		"needs a tau-syn":                     {Conductance: 0.1},
		"give it mu-ext":                      {Conductance: 0.1, TauSyn: 5},
		"tau-syn = -1 ms":                     {TauSyn: -1},
		"j-cv = NaN":                          {JCV: math.NaN()},
		"needs a delay-mean":                  {DelaySD: 1},
		"it must be at least delay-min, 2 ms": {DelayMin: 2, DelayMean: 1},
	} {
		net := model.Paper(5, 100)
		p.From, p.To = "E", "E"
		net.Projections[0] = p
		wantRefusal(t, net.Validate(), message)
	}
}

func TestBadStimuli(t *testing.T) {
	for message, stimulus := range map[string]model.Stimulus{
		`shape = "ramp"`:      {Shape: "ramp", Target: model.TargetMu},
		`target = ""`:         {Shape: model.Step},
		"amplitude = 5000 mV": {Shape: model.Step, Target: model.TargetMu, Amplitude: 5000},
		"width = 0 ms":        {Shape: model.Pulse, Target: model.TargetMu},
		"frequency = 0 Hz":    {Shape: model.Sine, Target: model.TargetSigma},
		"one value for each":  {Shape: model.Table, Target: model.TargetMu, Times: []float64{0}},
		"never fall":          {Shape: model.Table, Target: model.TargetMu, Times: []float64{1, 0}, Values: []float64{0, 0}},
		"amplitude = NaN Hz":  {Shape: model.Table, Target: model.TargetPoissonRate, Times: []float64{0}, Values: []float64{math.NaN()}},
	} {
		net := model.Paper(5, 100)
		net.Populations[0].Input.Stimuli = []model.Stimulus{stimulus}
		wantRefusal(t, net.Validate(), message)
	}
}

func TestBadNetworks(t *testing.T) {
	wantRefusal(t, model.Network{}.Validate(), "0 populations")
	net := model.Paper(5, 100)
	net.Populations = append(net.Populations, net.Populations[0])
	wantRefusal(t, net.Validate(), "used twice")
	net.Populations[1].Name, net.Populations[1].N = "I", -1
	wantRefusal(t, net.Validate(), "population I: n = -1")
	net.Populations[1].N, net.Projections[0].From = 1, "X"
	wantRefusal(t, net.Validate(), `there is no population "X"`)
	net.Projections[0].From, net.Projections[0].DelayMin = "I", -2
	wantRefusal(t, net.Validate(), "projection I:E: delay-min = -2 ms")
	net.Projections[0].DelayMin = 0
	if err := net.Validate(); err != nil || net.Index("I") != 1 || net.Index("X") != -1 {
		t.Errorf("the mended network: %v, I at %d, X at %d", err, net.Index("I"), net.Index("X"))
	}
}

func TestRunSettings(t *testing.T) {
	if err := (model.Run{Bin: 0.5, Start: model.Stationary}).Validate(); err != nil {
		t.Error(err)
	}
	wantRefusal(t, model.Run{Start: model.AtReset}.Validate(), "bin = 0 ms")
	wantRefusal(t, model.Run{Bin: 1, Warmup: -1, Start: model.AtReset}.Validate(), "warmup = -1 s")
	wantRefusal(t, model.Run{Bin: 1, Start: "cold"}.Validate(), "stationary, reset")
}
