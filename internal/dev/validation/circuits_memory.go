package validation

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/dev/example"
	"github.com/mesosweep/mesosweep/solver"
)

// The regimes of Mongillo's network.
const (
	silentTrace      = "a silent trace that the read-out revives"
	populationSpikes = "lasting population spikes"
	asynchronous     = "lasting asynchronous firing"
)

// regimeOf reads a trial of examples/working-memory.yaml, whose bins are as wide as given.
func regimeOf(trial solver.Result, width float64) string {
	const memories, spike, active = 5, 80, 5                         // the last two in Hz
	const cueOver, readOut, readOutOver, end = 700, 1500, 1800, 3000 // ms
	during := func(memory int, from, to float64) []float32 {
		return trial.Rates[memory][int(from/width):int(to/width)]
	}
	spikes := func(memory int, from, to float64) bool { return slices.Max(during(memory, from, to)) > spike }
	// Where memories fire without a cue, chance picks the one that does.
	leader := 0
	for memory := range memories {
		if meanOf(during(memory, cueOver, end)) > meanOf(during(leader, cueOver, end)) {
			leader = memory
		}
	}
	switch quiet := !spikes(leader, cueOver, readOut); {
	case !quiet && spikes(leader, readOutOver, end):
		return populationSpikes
	case quiet && meanOf(during(leader, cueOver, readOut)) > active && meanOf(during(leader, readOutOver, end)) > active:
		return asynchronous
	case quiet && leader == 0 && meanOf(during(0, cueOver, readOut)) < active/2.0 && spikes(0, readOut, readOutOver):
		return silentTrace
	}
	return "none of the three"
}

func mongillosRegimes(v *validator) {
	for _, c := range []struct {
		input  float64 // mV
		regime string
	}{{22.3, silentTrace}, {23, populationSpikes}, {24.1, asynchronous}} {
		r := byDefault(must(example.Recipe("working-memory", fmt.Sprint("input=", c.input))))
		r.Replicas = 16
		for _, engine := range engines {
			shown := 0
			for _, trial := range v.simulate(engine, r) {
				if regimeOf(trial, r.Run.Bin) == c.regime {
					shown++
				}
			}
			v.add(fmt.Sprintf("Mongillo's network at %g mV, %s: %s", c.input, upper(engine), c.regime),
				fmt.Sprintf("%d of %d trials", shown, r.Replicas), "most", 2*shown > r.Replicas)
		}
	}
}
