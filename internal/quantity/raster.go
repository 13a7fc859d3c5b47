package quantity

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const maxRasterSpikes = 20_000

// raster is the spikes of all populations in the close-up. If they are too many, it keeps those of
// the first neurons.
var raster = Quantity{
	Estimator: func(t Trace) Estimator {
		if !t.First {
			return nil
		}
		return &rasterEstimator{Trace: t, maxNeuron: math.MaxInt32}
	},
	Section: Details, Panels: rasterPanel,
}

type rasterEstimator struct {
	baseEstimator
	Trace
	from, to  float64 // ms; equal after the first replica
	maxNeuron int32
	spikes    []model.Spike
}

func (r *rasterEstimator) Begin(replica Replica) {
	if replica.Index == 0 {
		first, end := r.closeUp(replica.Bins)
		r.from, r.to = float64(first)*r.Recipe.Run.Bin, float64(end)*r.Recipe.Run.Bin
	}
}

func (r *rasterEstimator) Write(piece model.Trace) {
	for _, spike := range piece.Spikes {
		if spike.Time < r.from || spike.Time >= r.to || spike.Neuron > r.maxNeuron {
			continue
		}
		r.spikes = append(r.spikes, spike)
		for len(r.spikes) > maxRasterSpikes && r.maxNeuron > 0 {
			r.maxNeuron /= 2
			r.spikes = slices.DeleteFunc(r.spikes, func(s model.Spike) bool { return s.Neuron > r.maxNeuron })
		}
		r.spikes = r.spikes[:min(len(r.spikes), maxRasterSpikes)]
	}
}

func (r *rasterEstimator) End() { r.to = r.from }

func (r *rasterEstimator) Save(_ *sweep.Source, c *sweep.Curves) {
	if c.Raster == nil {
		c.Raster = r.spikes
	}
}

// rasterPanel draws a population's spikes, if it has any: those of as many neurons as fit the limit.
func rasterPanel(v View) []figure.Panel {
	spikes := slices.DeleteFunc(slices.Clone(v.Raster), func(s model.Spike) bool { return int(s.Population) != v.Index })
	if len(spikes) == 0 {
		return nil
	}
	slices.SortStableFunc(spikes, func(a, b model.Spike) int { return int(a.Neuron - b.Neuron) })
	title, end, limit := "Spikes", 0.0, v.Spikes
	if len(spikes) > limit {
		cut := spikes[limit].Neuron
		if whole := slices.IndexFunc(spikes, func(s model.Spike) bool { return s.Neuron == cut }); whole > 0 { // no neuron is shown in part
			limit = whole
		}
		spikes, title = spikes[:limit], "Spikes of the first recorded neurons"
	}
	for _, s := range spikes {
		end = max(end, s.Time)
	}
	axis, unit := TimeAxis(end)
	series := figure.Series{Name: "spike", Unlisted: true, Style: figure.Specks, Color: figure.Ink}
	for _, s := range spikes {
		series.Add(s.Time/unit, float64(s.Neuron))
	}
	return []figure.Panel{{Title: title, X: axis, Y: figure.Axis{Label: "Neuron"}, Series: []figure.Series{series}}}
}
