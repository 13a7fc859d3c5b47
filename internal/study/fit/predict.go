package fit

import (
	"cmp"
	"context"
	"math"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// behaviour is what a network does according to one model. Its slices go by population.
type behaviour struct {
	network model.Network
	rates   []float64
	spectra [][]float64
	peaks   []float64   // Hz; 0 where no peak stands out
	pole    *sweep.Pole // the leading one
	failure string      // why a simulation has none of these
}

// tiny stands for zero where a logarithm is taken, so that a silent network is merely very unlikely.
const tiny = 1e-12

// predict returns the target's observations as a network with that behaviour would give them.
func (t Target) predict(b behaviour) prediction {
	p := make(prediction, len(t.Observations))
	for i, o := range t.Observations {
		var value float64
		switch o.Quantity {
		case meanRate:
			value = b.rates[o.Population]
		case peakFreq:
			// Where there is no peak yet, the frequency of the leading pole shows the way to one.
			if value = b.peaks[o.Population]; value == 0 && b.pole != nil {
				value = b.pole.Im / (2 * math.Pi)
			}
		case bandPower:
			if b.spectra == nil || len(b.spectra[o.Population]) < o.End {
				return nil
			}
			value = o.meanOf(b.spectra[o.Population])
			if o.Recorded > 0 {
				value += o.Private * (1/float64(o.Recorded) - 1/float64(b.network.Populations[o.Population].N))
			}
		}
		p[i] = math.Log(max(value, tiny))
		if o.Quantity == decayRate {
			p[i] = math.NaN()
			if b.pole != nil {
				p[i] = -b.pole.Re
			}
		}
		if math.IsNaN(p[i]) || math.IsInf(p[i], 0) {
			return nil
		}
	}
	return p
}

// simulated returns what an engine did at a stored point. It has no rates if the point failed or lacks the engine.
func simulated(ctx context.Context, st *store.Store, e store.Entry, engine string) (b behaviour, err error) {
	outcome, err := st.Outcome(ctx, e)
	if err != nil || outcome.Summary.Status == sweep.Failed {
		return behaviour{failure: outcome.Summary.Error}, err
	}
	curves, err := st.Curves(ctx, e)
	if err != nil {
		return b, err
	}
	b = behaviour{network: e.Recipe.Network, pole: outcome.Summary.Pole, spectra: make([][]float64, len(outcome.Summary.Populations))}
	for _, population := range outcome.Summary.Populations {
		source := population.Source(engine)
		if source == nil {
			return behaviour{}, nil
		}
		b.rates, b.peaks = append(b.rates, source.Rate), append(b.peaks, *cmp.Or(source.PeakFreq, new(float64)))
	}
	for _, s := range curves.Spectra {
		if population := b.network.Index(s.Population); s.Source == engine {
			for _, power := range s.Power {
				b.spectra[population] = append(b.spectra[population], float64(power))
			}
		}
	}
	return b, nil
}
