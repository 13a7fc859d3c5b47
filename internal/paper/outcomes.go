package paper

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// outcome is what came of one point. It is empty, but for the engines planned, unless that finished.
type outcome struct {
	sweep.Population
	curves  sweep.Curves
	engines []string
	cost    map[string]float64
}

type outcomes map[setting]outcome

var engines = []string{model.SFP, model.SNN}

func load(c *report.Report, cost func(point int, engine string) float64) (outcomes, error) {
	all := outcomes{}
	for i, p := range c.Points {
		net := p.Recipe.Network
		if len(net.Populations) != 1 || len(net.Projections) != 1 {
			return nil, fmt.Errorf("point %s is not the paper's network", p.Label)
		}
		o := outcome{engines: p.Recipe.Engines, cost: map[string]float64{}}
		if p.Summary.Status == sweep.Done && len(p.Summary.Populations) == 1 {
			var err error
			if o.curves, err = c.Curves(i); err != nil {
				return nil, fmt.Errorf("curves of %s: %w", p.Label, err)
			}
			o.Population = p.Summary.Populations[0]
			for _, engine := range o.engines {
				o.cost[engine] = cost(i, engine)
			}
		}
		kj := math.Round(net.Projections[0].K * net.Projections[0].J)
		all[setting{int(kj), net.Populations[0].N, eta.Mode(p.Recipe.Eta)}] = o
	}
	return all, nil
}

func (all outcomes) at(kj, n int) outcome { return all[setting{kj, n, eta.Fit}] }

func (o outcome) planned(engine string) bool { return slices.Contains(o.engines, engine) }

// spectrum returns a source's, or an empty one.
func (o outcome) spectrum(source string) sweep.Spectrum {
	for _, s := range o.curves.Spectra {
		if s.Source == source {
			return s
		}
	}
	return sweep.Spectrum{}
}

// peakFreq returns NaN unless the engine's spectrum has a peak.
func (o outcome) peakFreq(engine string) float64 {
	if s := o.Source(engine); s != nil && s.PeakFreq != nil {
		return *s.PeakFreq
	}
	return math.NaN()
}
