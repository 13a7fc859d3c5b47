package predict

import (
	"errors"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// numbered is a fixed point with the number that chooses it: 0 for the held one.
type numbered struct {
	theory.FixedPoint
	number int
	used   bool
}

func (n numbered) cells() []table.Cell {
	if n.number == 0 {
		return []table.Cell{{}, {}}
	}
	return []table.Cell{table.Int(n.number), table.Bool(n.used)}
}

var numberedColumns = []string{"fixed_point", "used"}

func search(recipe sweep.Recipe) (all []numbered, err error) {
	if _, err := theory.Resolve(recipe.Network, recipe.FixedPoint); err != nil {
		return nil, err
	}
	found, err := theory.FixedPoints(recipe.Network)
	for i, point := range found {
		all = append(all, numbered{point, i + 1, recipe.FixedPoint == i+1 || recipe.FixedPoint == 0 && point.Default})
	}
	return all, err
}

// asked returns the fixed points that a recipe is about: the held one, the chosen one, or else all.
func asked(recipe sweep.Recipe) ([]numbered, error) {
	if recipe.IsHeld() {
		states, err := inputs(recipe)
		return []numbered{{FixedPoint: theory.FixedPoint{States: states}}}, err
	}
	all, err := search(recipe)
	return slices.DeleteFunc(all, func(n numbered) bool { return recipe.FixedPoint > 0 && !n.used }), err
}

// Neuron gives the rate and the CV of each population.
var Neuron = Question{
	Columns:           slices.Concat([]string{"population", "rate_hz", "cv", "mu_mv", "sigma_mv", "slope_hz_per_mv", "slope_hz_per_mv2"}, numberedColumns, []string{"stable"}),
	RowsPerPopulation: 1,
	Ask: func(recipe sweep.Recipe) (a Answer, err error) {
		points, err := asked(recipe)
		if err != nil {
			return a, err
		}
		for _, point := range points {
			neurons, err := cellsAt(recipe.Network, point.States)
			if err != nil {
				return a, err
			}
			if slices.ContainsFunc(neurons, func(cell *theory.Cell) bool { return cell.Rate() == 0 }) {
				// A silent neuron has a rate; one whose potential sinks for ever has no fixed point.
				if _, err := theory.Resolve(recipe.Network, point.number); errors.Is(err, model.ErrNoFixedPoint) {
					return a, err
				}
			}
			var stable table.Cell
			if point.number > 0 {
				stable = table.Bool(point.Stable)
			}
			for i, cell := range neurons {
				perMu, perVariance := cell.Slopes()
				a.add(slices.Concat([]table.Cell{table.Text(recipe.Network.Populations[i].Name)},
					numbers(cell.Rate(), cell.CV(), point.States[i].Mu, point.States[i].Sigma, perMu, perVariance), point.cells(), []table.Cell{stable})...)
			}
		}
		return a, nil
	},
}

func numbers(values ...float64) (cells []table.Cell) {
	for _, value := range values {
		cells = append(cells, table.Number(value))
	}
	return cells
}

// FixedPoints lists all that a search finds, beside a held one too.
var FixedPoints = Question{
	Columns:           slices.Concat(numberedColumns, []string{"population", "stable", "rate_hz", "mu_mv", "sigma_mv", "re_per_s", "im_per_s"}),
	RowsPerPopulation: 3,
	Ask: func(recipe sweep.Recipe) (a Answer, err error) {
		points, err := search(recipe)
		for _, point := range points {
			for i, state := range point.States {
				a.add(slices.Concat(point.cells(), []table.Cell{table.Text(recipe.Network.Populations[i].Name), table.Bool(point.Stable)},
					numbers(state.Rate, state.Mu, state.Sigma, real(point.Pole), imag(point.Pole)))...)
			}
		}
		return a, err
	},
}

// Stability gives the rightmost pole, in full and in the two-mode approximation.
var Stability = Question{
	Columns:           slices.Concat([]string{"re_per_s", "im_per_s", "stable", "two_mode_re_per_s", "two_mode_im_per_s", "rate_hz"}, numberedColumns),
	RowsPerPopulation: 1,
	WithKJ:            true,
	Ask: func(recipe sweep.Recipe) (a Answer, err error) {
		points, err := asked(recipe)
		if err != nil {
			return a, err
		}
		for _, point := range points {
			resolved, err := theory.Resolve(recipe.Network, point.number)
			if err != nil {
				return a, err
			}
			linear, err := theory.Linearise(resolved)
			if err != nil {
				return a, err
			}
			pole, found := linear.LeadingPole()
			var twoMode complex128
			twoModes, _ := linear.TwoModePoles() // where the approximation does not exist its columns stay empty
			if len(twoModes) > 0 {
				twoMode = twoModes[0]
			}
			a.add(slices.Concat(poleCells(pole, found), []table.Cell{table.Bool(!found || real(pole) < 0)},
				poleCells(twoMode, len(twoModes) > 0), numbers(meanRate(resolved)), point.cells())...)
		}
		return a, nil
	},
}

func poleCells(pole complex128, found bool) []table.Cell {
	if !found {
		return make([]table.Cell, 2)
	}
	return numbers(real(pole), imag(pole))
}

func meanRate(resolved model.Resolved) float64 {
	var spikes, neurons float64
	for i, p := range resolved.Network.Populations {
		spikes, neurons = spikes+float64(p.N)*resolved.FixedPoint[i].Rate, neurons+float64(p.N)
	}
	return spikes / neurons
}
