package fit

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/rounds"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

// randomWeights returns a sparse, symmetric connectome whose largest eigenvalue is 1.
func randomWeights(random *rand.Rand, regions int) *mat.SymDense {
	weights := mat.NewSymDense(regions, nil)
	for i := range regions {
		for j := range i {
			weights.SetSym(i, j, math.Pow(random.ExpFloat64(), 2))
		}
	}
	weights.ScaleSym(1/principalDirections(weights)[regions-1].information, weights)
	return weights
}

// regions has one population in each, and turns unstable at a coupling of about 1.
func regions(t *testing.T, count int) grid.Description {
	t.Helper()
	dir, weights := t.TempDir(), randomWeights(rand.New(rand.NewPCG(1, 1)), count)
	var table strings.Builder
	for i := range count {
		fmt.Fprintln(&table, strings.ReplaceAll(strings.Trim(fmt.Sprint(mat.Row(nil, i, weights)), "[]"), " ", ","))
	}
	must(t, os.WriteFile(filepath.Join(dir, "weights.csv"), []byte(table.String()), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "net.yaml"), []byte(fmt.Sprint("regions: ", count)+`
variables: {strength: weights.csv, coupling: 0.5}
populations: [{name: E, n: 100000, mu: 15, sigma: 6}]
projections: [{from: E, to: E, between: regions, k: 2000 * strength, j: coupling * 0.0115mV, delay-min: 1, delay-tau: 5}]
`), 0o600))
	d := example(t, filepath.Join(dir, "net.yaml"))
	d.Engines = []string{model.Theory}
	return d
}

func askForFC(t *testing.T, d grid.Description, matrix [][]float64, free ...string) Question {
	t.Helper()
	q := ask(t, d, free...)
	must(t, q.SetFC(matrix))
	return q
}

func predictedFC(t *testing.T, d grid.Description) [][]float64 {
	t.Helper()
	all, err := predict.New(nil).Predict(t.Context(), recipeOf(t, d), func(float64) {})
	must(t, err)
	return all.Correlations.Bold
}

func rowsOf(m mat.Matrix) (rows [][]float64) {
	count, _ := m.Dims()
	for i := range count {
		rows = append(rows, mat.Row(nil, i, m))
	}
	return rows
}

func TestAFitFindsTheCouplingOfAnFCBeneathAGlobalSignal(t *testing.T) {
	const truth, offset = 0.85, 0.3
	d := with(regions(t, 8), "closure=white")
	matrix := predictedFC(t, with(d, fmt.Sprint("coupling=", truth)))
	for _, row := range matrix {
		for j, c := range row {
			row[j] = offset + (1-offset)*c
		}
	}
	a := solve(t, askForFC(t, d, matrix, "coupling=0:3")) // most of which is unstable
	wantWarnings(t, a)
	if e := a.Parameters[0]; math.Abs(e.Value-truth) > 1e-3 || e.Low > truth || e.High < truth || math.Abs(a.FC.Offset-offset) > 5e-3 || *a.FC.R < 0.9999 {
		t.Errorf("%+v with %+v", e, *a.FC)
	}
	if !strings.Contains(a.Network, "regions: ") {
		t.Errorf("the fitted network has lost its regions:\n%.300s", a.Network)
	}
}

func TestAFitFindsTheCouplingOfASimulatedFC(t *testing.T) {
	const truth = 0.8
	d := with(regions(t, 8), "closure=white", "bin=20")
	r := recipeOf(t, with(d, fmt.Sprint("coupling=", truth)))
	runs, err := solver.Simulate(t.Context(), solver.Job{Engine: model.SFP, Network: r.Network, Run: r.Run, Closure: model.White}, 200, 4)
	must(t, err)
	signals := make([][]float64, 8)
	for _, run := range runs {
		for region, rates := range run.Rates {
			balloon := analysis.NewBalloon(r.Run.Bin, r.RepetitionTime(), r.DrivePerHz()*meanOf(rates))
			for _, rate := range rates {
				balloon.Write([]float64{r.DrivePerHz() * float64(rate)})
			}
			volumes, err := balloon.Volumes()
			must(t, err)
			signals[region] = append(signals[region], volumes...)
		}
	}
	matrix := make([][]float64, 8)
	for i := range matrix {
		for j := range matrix {
			matrix[i] = append(matrix[i], stat.Correlation(signals[i], signals[j], nil))
		}
	}
	e := solve(t, askForFC(t, d, matrix, "coupling=0:1.5")).Parameters[0]
	if t.Logf("%+v", e); e.Low > truth || e.High < truth || e.High-e.Low > 0.3 {
		t.Error("the interval misses the coupling, or says little")
	}
}

func TestAFitOfAnFCAnswersUnderTheClosureThatIsAskedFor(t *testing.T) {
	const truth = 0.7
	d := with(regions(t, 3), "closure=self-consistent", "adapt-b=0.1", "adapt-tau=50")
	a := solve(t, askForFC(t, d, predictedFC(t, with(d, fmt.Sprint("coupling=", truth))), "coupling=0:2"))
	if e := a.Parameters[0]; a.FC.Closure != model.SelfConsistent || e.Low > truth || e.High < truth || a.FC.RMS > 0.02 {
		t.Errorf("%+v with %+v", e, *a.FC)
	}
}

func TestAFitOfAnFCSaysWhatItCannotFind(t *testing.T) {
	d := with(regions(t, 8), "closure=white")
	matrix := predictedFC(t, d)
	_, err := rounds.Run(t.Context(), rounds.NewRunner(), catalogOf(t, askForFC(t, d, matrix, "coupling=2:3")), Propose)
	if !errors.Is(err, model.ErrNoFixedPoint) || !strings.Contains(err.Error(), "weaker couplings") {
		t.Errorf("an unstable range gives %v", err)
	}
	wantWarnings(t, solve(t, askForFC(t, d, matrix, "coupling=0.1:0.3")), warning.AtRangeEnd)
	// Regions of one size have the same correlations whatever that size is.
	if a := solve(t, askForFC(t, d, matrix, "coupling=0:0.9", "E.n=1000:100000")); !a.Parameters[0].Determined || a.Parameters[1].Determined {
		t.Errorf("%+v", a.Parameters)
	}
	if q := ask(t, d, "coupling=0:1"); q.SetFC([][]float64{{1, 0.5}, {0.5, 1}}) == nil {
		t.Error("one pair is taken for enough")
	}
}

// linearRegions stands for theory at a thousandth of its cost: regions that pass on their input at once.
type linearRegions struct {
	weights  *mat.SymDense
	measured measuredFC
}

func (l linearRegions) covariance(coupling float64) *mat.SymDense {
	var system, transfer mat.Dense
	system.Apply(func(i, j int, weight float64) float64 {
		if i == j {
			return 1
		}
		return -coupling * weight
	}, l.weights)
	_ = transfer.Inverse(&system) // the coupling is below 1
	var covariance mat.SymDense
	covariance.SymOuterK(1, &transfer)
	return &covariance
}

func (l linearRegions) correlations(at position) (pairs prediction) {
	if at[0] >= 0.999 {
		return nil
	}
	c := l.covariance(at[0])
	for i := range c.SymmetricDim() {
		for j := i + 1; j < c.SymmetricDim(); j++ {
			pairs = append(pairs, c.At(i, j)/math.Sqrt(c.At(i, i)*c.At(j, j)))
		}
	}
	return pairs
}

var unitRange = Question{Free: []Free{{High: 1}}}

func (l linearRegions) predict(at position) prediction { return l.measured.fitted(l.correlations(at)) }

func (l linearRegions) tangentAt(at position) tangent {
	return unitRange.differentiate(at, len(l.measured), l.predict)
}

func TestTheIntervalsOfAnFCCoverTheCoupling(t *testing.T) {
	const draws = 200
	for _, c := range []struct {
		regions, samples int
		coupling, offset float64
	}{{8, 100, 0.3, 0}, {8, 100, 0.8, 0}, {8, 1000, 0.6, 0}, {8, 300, 0.9, 0}, {8, 300, 0.7, 0.3}, {20, 100, 0.8, 0.2}} {
		var covered, width float64
		for seed := range uint64(draws) {
			random := rand.New(rand.NewPCG(seed, 0))
			l := linearRegions{weights: randomWeights(random, c.regions)}
			truth := l.correlations(position{c.coupling})
			for i, x := range truth {
				truth[i] = c.offset + (1-c.offset)*x
			}
			normal, _ := distmv.NewNormal(make([]float64, c.regions), mat.NewSymDense(c.regions, symmetric(truth, 1).RawMatrix().Data), random)
			signals, sample := mat.NewDense(c.samples, c.regions, nil), new(mat.SymDense)
			for i := range c.samples {
				normal.Rand(signals.RawRowView(i))
			}
			stat.CorrelationMatrix(sample, signals, nil)
			l.measured = analysis.Pairs(rowsOf(sample))
			start := position{0.5}
			best := l.measured.likelihood(l.measured.misfit(l.correlations(start))).maximise(l, start, position{0}, position{1})
			low, high := newFCUncertainty(l.measured, l.correlations, unitRange.differentiate(best, len(truth), l.correlations), 0).interval(0)
			if width += (high - low) / draws; low <= c.coupling && c.coupling <= high {
				covered += 1.0 / draws
			}
		}
		// Chance moves a share of 95% by 1.5%.
		if t.Logf("%+v: %.3f are covered, by a width of %.3f", c, covered, width); covered < 0.905 || width > 0.5 {
			t.Error("the intervals are too narrow, or say little")
		}
	}
}
