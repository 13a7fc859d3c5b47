package param

// The defaults of TR and BoldGain, for which a recipe holds zeros.
const (
	DefaultTR       = 2.0
	DefaultBoldGain = 0.02
)

// The parameters of the BOLD signal, which is derived from the rates of a network's regions.
var (
	TR = Declare(Run, Spec{Name: "tr", Unit: "s", Default: Format(DefaultTR), Min: 0.05, Max: 60, Field: "Recipe.TR", Needs: "regions",
		Help: "time between two volumes of the regions' BOLD signals", Synonyms: []string{"repetition-time"}})
	BoldGain = Declare(Run, Spec{Name: "bold-gain", Default: Format(DefaultBoldGain), Min: 1e-6, Max: 10, Field: "Recipe.BoldGain", Needs: "regions",
		Help: "drive of the Balloon-Windkessel model for each Hz of a region's mean rate"})
)
