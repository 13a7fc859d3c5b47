package snn

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// newBy is New by a given method.
func newBy(m method) func(model.Resolved, model.Run, int, Options) (*Engine, error) {
	return func(r model.Resolved, run model.Run, replica int, o Options) (*Engine, error) {
		l, err := newLayout(r, run, m)
		if err != nil {
			return nil, err
		}
		return build(l, r, run, replica, o)
	}
}

var generating = newBy(method{generate: true})

type drawnSynapse struct {
	target, delay int
	weight        float32
}

// synapsesOf follows a spike of each source, fired in a given step, through the first population's first input.
func synapsesOf(e *Engine, fired int64) (bySource [][]drawnSynapse) {
	p, w := e.populations[0], &worker{engine: e}
	in, slots := p.inputs[0], p.rings[0].Slots
	from := e.populations[in.From]
	for source := range from.N {
		var list []drawnSynapse
		*from.fired(fired) = []uint32{uint32(source)}
		for age := in.Lag; age < in.Lag+in.Slots; age += in.Span {
			for _, b := range p.blocks {
				w.listArrivals(b, 0, fired+int64(age))
				for _, a := range w.arrivals {
					later := (int(a.position)/p.stride - int(fired) - age) & (slots - 1)
					list = append(list, drawnSynapse{b.First + int(a.position)%p.stride, age + later, a.weight})
				}
			}
		}
		bySource = append(bySource, list)
	}
	*from.fired(fired) = nil
	return bySource
}

func checkMoments(t *testing.T, what string, values []float64, mean, variance float64) {
	t.Helper()
	gotMean, gotVariance := stat.PopMeanVariance(values, nil)
	noise := 4 / math.Sqrt(float64(len(values)))
	if math.Abs(gotMean-mean) > noise*math.Sqrt(variance) || math.Abs(gotVariance-variance) > noise*math.Sqrt2*variance {
		t.Errorf("the %s have a mean of %g and a variance of %g, want %g and %g", what, gotMean, gotVariance, mean, variance)
	}
}

func TestGeneratedSynapsesAreDrawnAsTheirRuleAndSpreadsSay(t *testing.T) {
	const n = 4500 // in two blocks
	for name, projection := range map[string]model.Projection{
		"total, step by step":     {P: 0.03, Rule: model.FixedTotal, DelayMean: 1.5, DelaySD: 0.75},
		"total, sparse in time":   {P: 0.01, Rule: model.FixedTotal, DelayMean: 20, DelaySD: 10},
		"total, with one delay":   {P: 0.03, Rule: model.FixedTotal},
		"Bernoulli, step by step": {P: 0.03, Rule: model.Bernoulli, DelayMean: 1.5, DelaySD: 0.75},
		"Bernoulli, sparse":       {P: 0.01, Rule: model.Bernoulli, DelayTau: 8},
		"Bernoulli, one delay":    {P: 0.03, Rule: model.Bernoulli},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			net := uncoupled(n, lif, model.Input{})
			projection.From, projection.To, projection.J, projection.JCV, projection.TauSyn, projection.DelayMin = "E", "E", -0.2, 0.6, 1, 0.5
			net.Projections = []model.Projection{projection}
			e, link := must(generating(assume(net), fromReset, 0, Options{Threads: 2}))(t), synapse.Links(net)[0]
			bySource := synapsesOf(e, 0)
			if !slices.EqualFunc(bySource, synapsesOf(e, 1237), slices.Equal) {
				t.Error("a later spike has other synapses")
			}
			inDegrees, repeats := make([]float64, n), 0
			var outDegrees, weights, delays, targets []float64
			for _, list := range bySource {
				seen := map[int]bool{}
				for _, s := range list {
					if inDegrees[s.target]++; seen[s.target] {
						repeats++
					}
					seen[s.target] = true
					weights, delays, targets = append(weights, float64(s.weight)/link.J), append(delays, float64(s.delay)*e.step), append(targets, float64(s.target))
				}
				outDegrees = append(outDegrees, float64(len(list)))
			}
			if isTotal := link.Rule == model.FixedTotal; (repeats > 0) != isTotal || isTotal && int64(len(weights)) != e.Diagnostics().Synapses {
				t.Errorf("%d of %d synapses repeat a pair; the rule asks for %d", repeats, len(weights), e.Diagnostics().Synapses)
			}
			mean, variance := link.WeightFactor()
			checkMoments(t, "weights", weights, mean, variance)
			checkMoments(t, "in-degrees", inDegrees, link.InDegree, link.InDegreeVariance)
			checkMoments(t, "out-degrees", outDegrees, link.InDegree, link.InDegreeVariance)
			pairs := map[string][]float64{"weights": weights}
			if delay := link.Kernel.Delay(); delay.Width() > 0 {
				if pairs["delays"] = delays; projection.DelayTau == 0 { // the variance of an exponential time is noisier
					checkMoments(t, "delays", delays, delay.Mean(), delay.Width()*delay.Width()+e.step*e.step/6) // with their rounding
				} else if got := stat.Mean(delays, nil); math.Abs(got-delay.Mean()) > 4*delay.Width()/math.Sqrt(float64(len(delays))) {
					t.Errorf("the mean delay is %g", got)
				}
			}
			for what, values := range pairs {
				if r := stat.Correlation(values, targets, nil); math.Abs(r) > 4/math.Sqrt(float64(len(values))) {
					t.Errorf("the %s correlate with the targets at %g", what, r)
				}
			}
			checkOverlaps(t, bySource, n)
		})
	}
}

// checkOverlaps compares the targets of all pairs among the first sources. If they are independent, the number
// that two have in common is hypergeometric. Neighbouring sources would show a weak hash first.
func checkOverlaps(t *testing.T, bySource [][]drawnSynapse, n int) {
	t.Helper()
	const sources = 400
	reached, sizes := make([][]int, n), make([]float64, sources)
	for source, list := range bySource[:sources] {
		for _, s := range list {
			if !slices.Contains(reached[s.target], source) {
				reached[s.target], sizes[source] = append(reached[s.target], source), sizes[source]+1
			}
		}
	}
	common := make([][sources]float64, sources)
	for _, list := range reached {
		for i, a := range list {
			for _, b := range list[:i] {
				common[a][b]++
			}
		}
	}
	var scores, neighbours []float64
	var most, expected float64
	for a := range sources {
		for b := range a {
			all := float64(n)
			mean := sizes[a] * sizes[b] / all
			score := (common[a][b] - mean) / math.Sqrt(mean*(1-sizes[a]/all)*(all-sizes[b])/(all-1))
			if scores, most, expected = append(scores, score), max(most, common[a][b]), max(expected, mean); a == b+1 {
				neighbours = append(neighbours, score)
			}
		}
	}
	// A count with a small mean has a heavier tail than a normal number, which doubles the noise of its variance.
	mean, variance := stat.PopMeanVariance(scores, nil)
	noise := 4 / math.Sqrt(float64(len(scores)))
	if math.Abs(mean) > noise || math.Abs(variance-1) > 2*math.Sqrt2*noise || math.Abs(stat.Mean(neighbours, nil)) > 4/math.Sqrt(sources) ||
		most > expected+6*math.Sqrt(expected)+4 {
		t.Errorf("the overlaps score %g with a variance of %g, those of neighbours %g, and the largest is %g", mean, variance, stat.Mean(neighbours, nil), most)
	}
}

// generatedMedley takes every path of generated synapses, beside stored ones.
func generatedMedley() model.Resolved {
	input := model.Input{PoissonRate: 9000, PoissonWeight: 0.12, PoissonTauSyn: 0.5}
	return model.Resolved{
		Network: model.Network{
			Populations: []model.Population{
				{Name: "A", N: 5000, Neuron: lif, Input: input}, {Name: "B", N: 700, Neuron: lif, Input: model.Input{Mu: 24, Sigma: 3}},
			},
			Projections: []model.Projection{
				{From: "A", To: "A", K: 100, Rule: model.FixedTotal, J: -0.05, JCV: 0.1, TauSyn: 0.5, DelayMean: 1.5, DelaySD: 0.75},
				{From: "B", To: "A", K: 2.5, Rule: model.FixedTotal, J: 0.2, TauSyn: 0.5, DelayMean: 12, DelaySD: 6},
				{From: "A", To: "B", P: 0.02, Rule: model.Bernoulli, J: -0.1, DelayMin: 1, DelayTau: 1},
				{From: "B", To: "B", P: 0.1, Rule: model.Bernoulli, J: 0.1, TauSyn: 2, DelayMin: 1, Release: 0.3, TauDepression: 100},
				{From: "A", To: "B", K: 30, J: 0.05, JCV: 0.2, TauSyn: 2, DelayMin: 2},
			},
		},
		FixedPoint: []model.State{{Rate: 20, Mu: 20, Sigma: 2}, {Rate: 25, Mu: 21, Sigma: 3}},
	}
}

func TestTheRecipeAloneDecidesTheBytesOfGeneratedSynapses(t *testing.T) {
	checkSameBytes(t, generatedMedley(), generating)
	got := hashOf(t, advance(t, must(generating(generatedMedley(), fromReset, 0, Options{}))(t), 200))
	if got != "e108c43bdbf4fcd3" && portable.Arithmetic() == "amd64" {
		t.Errorf("the hash is %s: a change of the bytes needs a new revision", got)
	}
}

func TestRowsAndSingleArrivalsAreTheSameSynapses(t *testing.T) {
	r := generatedMedley()
	r.Network.Projections = r.Network.Projections[:1]
	e := must(generating(r, usual, 0, Options{}))(t)
	w, b := &worker{engine: e}, e.blocks[0]
	want := make([]float32, len(b.Rings[0].Sums))
	w.listArrivals(b, 0, 0)
	for _, a := range w.arrivals {
		want[a.position] += a.weight
	}
	if w.deliverGenerated(b, 0); len(w.generatedRows) == 0 || len(w.arrivals) < 100 || !slices.Equal(b.Rings[0].Sums, want) {
		t.Errorf("%d rows and %d arrivals give different sums", len(w.generatedRows), len(w.arrivals))
	}
}

func TestSynapsesAreGeneratedWhereThatIsFasterOrTheyMightNotFit(t *testing.T) {
	bernoulli := func(n int) model.Network {
		net := model.Paper(5, n)
		net.Projections[0].K, net.Projections[0].P, net.Projections[0].Rule, net.Projections[0].J = 0, 0.1, model.Bernoulli, 1e-4
		return net
	}
	for name, c := range map[string]struct {
		net  model.Network
		want bool
	}{
		"the microcircuit":         {reference.Microcircuit(1), true},
		"a tenth of it":            {reference.Microcircuit(0.1), true},
		"a fixed in-degree":        {model.Paper(5, 2_000_000), false},
		"equal weights, which fit": {bernoulli(30_000), false},
		"too many of them":         {bernoulli(300_000), true},
	} {
		r := resolve(t, c.net)
		_, memory, _ := Estimate(r, usual)
		if l := must(chooseLayout(r, usual))(t); l.generates != c.want || c.want && memory > 100<<20 {
			t.Errorf("%s: generated is %t, in %d bytes", name, l.generates, memory)
		}
	}
}

func TestARunWithStoredSynapsesGoesOnWithThem(t *testing.T) {
	net := uncoupled(9000, lif, model.Input{Mu: 25, Sigma: 3})
	net.Projections = []model.Projection{{From: "E", To: "E", K: 1900, Rule: model.FixedTotal, J: -0.01, JCV: 0.1, TauSyn: 1, DelayMin: 1, DelayTau: 1}}
	r := resolve(t, net)
	old, recent := must(newBy(method{fineSteps: true})(r, usual, 0, Options{}))(t), must(New(r, usual, 0, Options{}))(t)
	advance(t, old, 10)
	if revision := recent.Diagnostics().Revision; revision != generatedRevision {
		t.Fatalf("a new run has revision %d", revision)
	}
	if err := recent.Restore(old.Snapshot()); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(advance(t, recent, 20)[0], advance(t, old, 20)[0]) || recent.Diagnostics().Revision != 0 {
		t.Error("the restored run differs")
	}
}
