package assess

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Limits on what is kept of the first replica, for figures.
const (
	closeUpSpan     = 500.0 // ms
	minCloseUpBins  = 200
	closeUpPoints   = 1000
	wholeRunPoints  = 500
	maxRasterSpikes = 20_000
)

// closeUp returns the bins that the close-up shows: the run's beginning, or its first step or pulse.
// That of a slow model is long enough to show several Up and Down states.
func (p *point) closeUp(bins int) (first, end int) {
	const slowTimeConstants = 20
	bin, span := p.recipe.Run.Bin, closeUpSpan
	if p.isSlow() {
		span = slowTimeConstants * p.slowestTime
	}
	length := min(max(int(span/bin), minCloseUpBins), bins)
	onset := math.Inf(1)
	for _, pop := range p.populations {
		for _, s := range pop.Input.Stimuli {
			if s.Shape == model.Step || s.Shape == model.Pulse {
				onset = min(onset, s.Onset)
			}
		}
	}
	if at := onset / bin; at > 0 && at < float64(bins) {
		first = min(max(int(at)-length/5, 0), bins-length)
	}
	return first, first + length
}

// excerpt gathers a smoothed stretch of a trace.
type excerpt struct {
	sweep.Excerpt
	smoother   smoother
	skip, take int // bins that are still to come before the stretch, and in it
}

func (p *point) newExcerpt(origin sweep.Origin, first, end int, whole bool) *excerpt {
	bin, factor := p.recipe.Run.Bin, ceilDiv(end-first, closeUpPoints)
	if whole {
		factor = ceilDiv(end-first, wholeRunPoints)
	}
	return &excerpt{
		Excerpt:  sweep.Excerpt{Origin: origin, Start: float64(first) * bin, Step: float64(factor) * bin, Whole: whole},
		smoother: smoother{factor: factor}, skip: first, take: end - first,
	}
}

func (e *excerpt) write(rates []float32) {
	skipped := min(e.skip, len(rates))
	taken := min(e.take, len(rates)-skipped)
	e.smoother.write(rates[skipped:skipped+taken], func(mean float32) { e.Rate = append(e.Rate, mean) })
	e.skip, e.take = e.skip-skipped, e.take-taken
}

// raster gathers the spikes in the close-up. If they are too many, it keeps those of the first neurons.
type raster struct {
	from, to  float64 // ms
	maxNeuron int32
	spikes    []model.Spike
}

func (r *raster) add(spikes []model.Spike) {
	for _, spike := range spikes {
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
