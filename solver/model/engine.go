package model

import "slices"

// The engines, by the names that users give.
const (
	SFP = "sfp" // the stochastic Fokker-Planck equation
	SNN = "snn" // the spiking network
	FP  = "fp"  // the noise-free Fokker-Planck equation
)

// Theory is accepted wherever a list of engines is. It simulates nothing, and every point has it anyway.
const Theory = "theory"

// Engine describes a way to simulate. Other packages ask for these properties instead of comparing names.
type Engine struct {
	Name   string
	Title  string // in a legend or a heading
	Phrase string // in a sentence

	NoiseFree    bool // its result depends on no seed, so one replica is enough
	UsesEta      bool // it is driven by the noise eta, whose tables must be matched first
	Spiking      bool // it simulates single neurons, and so needs neither a closure nor a fixed point
	Heavy        bool // it runs on the heavy task queue, and can use several threads
	DefaultStart Start
}

var engines = []Engine{
	{Name: SFP, Title: "SFP", Phrase: "the SFP", UsesEta: true, DefaultStart: Stationary},
	{Name: SNN, Title: "SNN", Phrase: "the SNN", Spiking: true, Heavy: true, DefaultStart: Stationary},
	// Without noise, a run would never leave the fixed point.
	{Name: FP, Title: "Noise-free FP", Phrase: "the noise-free run", NoiseFree: true, DefaultStart: AtReset},
}

// EngineNames returns the names of all engines.
func EngineNames() (names []string) {
	for _, e := range engines {
		names = append(names, e.Name)
	}
	return names
}

// EngineNamed returns the engine with the given name, or the zero Engine if there is none.
func EngineNamed(name string) Engine {
	if i := slices.IndexFunc(engines, func(e Engine) bool { return e.Name == name }); i >= 0 {
		return engines[i]
	}
	return Engine{}
}

// Simulating returns the names without Theory.
func Simulating(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == Theory })
}
