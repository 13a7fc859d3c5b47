package questions

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// numbered is a fixed point with the number that chooses it: 0 for the held one, whose pole is not known yet.
type numbered struct {
	predict.WorkingPoint
	predict.Stability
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

func search(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (all []numbered, err error) {
	found, err := predictor.FixedPoints(ctx, recipe)
	for i, point := range found {
		all = append(all, numbered{predict.WorkingPoint{Resolved: point.Resolved}, point.Stability, i + 1, point.Used})
	}
	return all, err
}

// asked returns the fixed points that a recipe is about: the held one, the chosen one, or else all.
func asked(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe, held func(context.Context, *predict.Predictor, model.Recipe) (model.Resolved, error)) ([]numbered, error) {
	if recipe.IsHeld() {
		resolved, err := held(ctx, predictor, recipe)
		return []numbered{{WorkingPoint: predict.WorkingPoint{Resolved: resolved}}}, err
	}
	all, err := search(ctx, predictor, recipe)
	return slices.DeleteFunc(all, func(n numbered) bool { return recipe.ChoosesState() && !n.used }), err
}

func resolve(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (model.Resolved, error) {
	return predictor.Resolve(ctx, recipe)
}

// settle brings a fixed point under the recipe's closure, for the rows that follow. It finds the pole,
// unless the point is held and needs none.
func (a *Answer) settle(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe, point *numbered, needsPole bool) (*theory.Linear, error) {
	at, err := predictor.ApplyClosure(ctx, recipe, point.Resolved)
	if err != nil {
		return nil, err
	}
	point.WorkingPoint, a.corrected = at, at.Correction != nil
	if point.number > 0 || needsPole {
		if point.Stability, err = predictor.Stability(ctx, recipe.Network, point.Resolved); err != nil {
			return nil, err
		}
	}
	a.Warnings = append(a.Warnings, theory.Warnings(point.Resolved, point.LeadingPole())...)
	return theory.Linearise(point.Resolved)
}

// leavesOut reports whether a fixed point has no rows because no closure holds there, and says so. For the
// one that is used, that is an error.
func (a *Answer) leavesOut(point numbered, err error) bool {
	left := errors.Is(err, model.ErrBeyondMethod) && point.number > 0 && !point.used
	if left {
		a.Warnings = append(a.Warnings, warning.New(warning.BeyondMethod, nil, "Fixed point %d is left out, as it is %v.", point.number, err))
	}
	return left
}

// Neuron gives the rate and the CV of each population.
var Neuron = Question{
	Columns:           slices.Concat([]string{"population", "rate_hz", "cv", "mu_mv", "sigma_mv", "slope_hz_per_mv", "slope_hz_per_mv2"}, numberedColumns, []string{"stable"}),
	RowsPerPopulation: 1,
	ofNeurons:         true,
	Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
		points, err := asked(ctx, predictor, recipe, neuronsAt)
		if err != nil {
			return a, err
		}
		for _, point := range points {
			linear, err := a.settle(ctx, predictor, recipe, &point, false)
			if a.leavesOut(point, err) {
				continue
			}
			if err != nil {
				return a, err
			}
			var stable table.Cell
			if point.number > 0 {
				stable = table.Bool(point.Stable())
			}
			for i, open := range linear.OpenLoop(0) {
				groups, err := groupsOf(point.Resolved, i)
				if err != nil {
					return a, err
				}
				var cv float64
				for _, g := range groups {
					cv += g.weight * g.cell.CV()
				}
				if a.corrected {
					cv = point.Match.Populations[i].CV
				}
				state := point.FixedPoint[i]
				a.add(slices.Concat([]table.Cell{table.Text(recipe.Network.Populations[i].Name)},
					numbers(state.Rate, cv, state.Mu, state.Sigma, real(open.ToMu), real(open.ToVariance)), point.cells(), []table.Cell{stable})...)
			}
		}
		return a, nil
	},
}

// FixedPoints lists all that a search finds, beside a held one too.
var FixedPoints = Question{
	Columns:           slices.Concat(numberedColumns, []string{"population", "stable", "rate_hz", "mu_mv", "sigma_mv", "re_per_s", "im_per_s"}),
	RowsPerPopulation: 3,
	Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
		points, err := search(ctx, predictor, recipe)
		if err != nil {
			return a, err
		}
		if !theory.ListsAll(recipe.Network) {
			a.Warnings = append(a.Warnings, warning.New(warning.IncompleteList, nil,
				"The populations differ, so the list of fixed points may be incomplete: --start-rate looks for one near the rates that you give."))
		}
		for _, point := range points {
			if _, err := a.settle(ctx, predictor, recipe, &point, true); a.leavesOut(point, err) {
				continue
			} else if err != nil {
				return a, err
			}
			for i, state := range point.FixedPoint {
				a.add(slices.Concat(point.cells(), []table.Cell{table.Text(recipe.Network.Populations[i].Name), table.Bool(point.Stable())},
					numbers(state.Rate, state.Mu, state.Sigma, real(point.LeadingPole()), imag(point.LeadingPole())))...)
			}
		}
		return a, nil
	},
}

// Stability gives the rightmost pole, in full and in the two-mode approximation.
var Stability = Question{
	Columns:           slices.Concat([]string{"re_per_s", "im_per_s", "stable", "two_mode_re_per_s", "two_mode_im_per_s", "rate_hz"}, numberedColumns, []string{"freq_hz"}),
	RowsPerPopulation: 1,
	WithKJ:            true,
	Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
		points, err := asked(ctx, predictor, recipe, resolve)
		if err != nil {
			return a, err
		}
		for _, point := range points {
			if _, err := a.settle(ctx, predictor, recipe, &point, true); a.leavesOut(point, err) {
				continue
			} else if err != nil {
				return a, err
			}
			found, rate, freq := point.LeadingPole() != 0, point.MeanRate(), math.NaN()
			if found {
				freq = frequency(point.LeadingPole())
			}
			a.add(slices.Concat(poleCells(point.LeadingPole(), found), []table.Cell{table.Bool(point.Stable())},
				poleCells(twoModePole(point.White, point.LeadingPole(), rate)), numbers(rate), point.cells(), numbers(freq))...)
		}
		return a, nil
	},
}

func frequency(pole complex128) float64 { return imag(pole) / (2 * math.Pi) }

// beyondTwoModes reports whether a rhythm is so fast that a neuron's two slowest modes, which turn at
// about its rate or not at all, cannot describe it.
func beyondTwoModes(freq, rate float64) bool {
	const membraneFreq = 50 // Hz; well above the corner of any usual membrane
	return freq > max(2*rate, membraneFreq)
}

// twoModePole returns the leading pole of the two-mode approximation, where that stands for the true one.
func twoModePole(white model.Resolved, pole complex128, rate float64) (twoMode complex128, applies bool) {
	linear, err := theory.Linearise(white) // the approximation is one of white noise
	if err != nil || beyondTwoModes(frequency(pole), rate) {
		return 0, false
	}
	poles, _ := linear.TwoModePoles() // an error says that the approximation does not exist
	if len(poles) == 0 {
		return 0, false
	}
	// The two may differ in sign only between their Hopf points, where both lie close to the axis.
	const maxDistance, maxDistanceAcrossAxis = 0.5, 0.03
	size := cmplx.Abs(pole)
	acrossAxis := real(pole)*real(poles[0]) < 0 && math.Abs(real(pole-poles[0])) > maxDistanceAcrossAxis*size
	return poles[0], cmplx.Abs(poles[0]-pole) <= maxDistance*size && !acrossAxis
}

func poleCells(pole complex128, found bool) []table.Cell {
	if !found {
		return make([]table.Cell, 2)
	}
	return numbers(real(pole), imag(pole))
}
