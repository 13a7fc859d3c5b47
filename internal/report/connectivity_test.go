package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// cortex returns a sweep over so many regions of two populations. Its second point matches a measured FC best.
func cortex(regions int) Report {
	names := ring(2 * regions)
	c := madeUp(names, steps("kj", 1, 1, 3))
	var r model.Recipe
	var curves sweep.Curves
	for i, name := range names {
		r.Network.Populations = append(r.Network.Populations, model.Population{Name: name, N: 100, Region: fmt.Sprint(markupName, i/2)})
		r.Network.Projections = append(r.Network.Projections, model.Projection{From: name, To: names[(i+2)%len(names)], K: 10, J: 0.1})
		curves.Excerpts = append(curves.Excerpts, sweep.Excerpt{Origin: sweep.Origin{Population: name, Source: model.SFP}, Step: 1, Rate: []float32{1, float32(i), 3}})
	}
	var pairs sweep.Packed
	for i, region := range r.Network.Regions() {
		curves.Regions, r.MeasuredFC = append(curves.Regions, region.Name), append(r.MeasuredFC, slices.Repeat([]float64{math.Sin(float64(i))}, regions))
		pairs = append(pairs, slices.Repeat([]float32{float32(math.Cos(float64(i)))}, i)...)
	}
	curves.Connectivity = []sweep.Connectivity{{Source: model.SFP, Rate: pairs, Bold: pairs}}
	for i, match := range []float64{0.2, 0.6, 0.4} {
		c.Points[i].Recipe = r
		c.Points[i].Summary.FC = []sweep.FC{{Source: model.SFP, RateMean: new(0.1), BoldMean: new(0.2), BoldMatch: &match}, {Source: sweep.Linear}}
	}
	c.Curves = func(int) (sweep.Curves, error) { return curves, nil }
	return c
}

func TestASweepWithAMeasuredFC(t *testing.T) {
	for _, regions := range []int{3, 40} {
		got := written(t, cortex(regions))
		page := got["report.html"]
		wantAll(t, page, "<h1>The FC of the SFP matches the measured one best at kj=2, with a correlation of 0.60.", "FC of BOLD, r = 0.60", "SFP FC, r")
		wantAll(t, got["figures/fc-curves-kj.csv"], "measured FC,SFP,kj (mV),\"Correlation, r\",3,0.4,")
		wantAll(t, got["summary.csv"], ",fc_r_sfp,fc_r_linear,", ",0.6,,")
		order := []int{strings.Index(page, "Functional connectivity against kj"), strings.Index(page, "connectivity, at kj=2"), strings.Index(page, "Against kj, population")}
		if order[0] < 0 || !slices.IsSorted(order) || strings.Contains(page, markupName) {
			t.Errorf("%d regions: the figures begin at %v, or a name is not escaped", regions, order)
		}
		if !maps.Equal(got, written(t, cortex(regions))) {
			t.Errorf("%d regions: the same results gave other files", regions)
		}
	}
}

func TestTheCouplingHasTargetsInItsRows(t *testing.T) {
	net := cortex(3).Points[0].Recipe.Network
	cells := groupsOf(net, 1).coupling(net).Heat.Z
	if cells[1][0] != 1 || !math.IsNaN(cells[0][1]) {
		t.Errorf("the coupling is %v", cells)
	}
}

func TestPooledRatesAreMeansOverNeurons(t *testing.T) {
	p := madeUp([]string{"E", "I"}).Points[0]
	e, i := &p.Summary.Populations[0], &p.Summary.Populations[1]
	e.N, e.Sources[0].Rate, i.N, i.Sources[0].Rate = 800, 5, 200, 10
	i.Comparison.Verdict, i.Sources = sweep.Differ, i.Sources[:1]
	if got := Pooled(p); len(got.Sources) != 1 || got.Sources[0].Rate != 6 || got.Comparison.Verdict != sweep.Differ {
		t.Errorf("%+v", got)
	}
}
