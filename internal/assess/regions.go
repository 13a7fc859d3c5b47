package assess

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// The correlations of BOLD signals need so many seconds and volumes of a replica. The signal forgets in a
	// few seconds, so a shorter one holds little but its own slope.
	minBoldSeconds = 20
	minBoldVolumes = 10
	// The haemodynamics start at the mean rate over the first ms of a replica, about as many as they remember. The mean
	// of all of it would be far off if the network later changed its state. A stimulus may shorten that time.
	restingTime, minRestingTime = 4000, 100
	// In this many seconds the haemodynamics forget all but a thousandth of where they started.
	boldTransient = 22

	// Below these standard deviations, only rounding errors are left to correlate.
	rateFloor = 1e-9 // Hz
	boldFloor = 1e-12
)

// regionEstimator follows the mean rates of a source's regions, and their BOLD signals. It is given each
// replica twice: survey finds where the haemodynamics start, and write does the rest.
type regionEstimator struct {
	recipe     model.Recipe
	fixedPoint []model.State // nil if there is none
	regions    []model.Region
	weights    [][]float64

	// The haemodynamics start at the mean rate over the first restingBins. If a stimulus leaves too few for
	// that, they start at the fixed point, and the correlations leave out the skipped volumes.
	restingBins, skipped int
	restingSums          []float64
	surveyed             int

	rates      [][]float64 // of the latest piece; NaN for a region of which a population was not recorded
	balloons   []*analysis.Balloon
	rate, bold *analysis.Covariance // nil for a noise-free source, which has no fluctuations to correlate

	volumes      []sweep.Packed
	firstReplica [][]float64 // its volumes, without the skipped ones
	correlated   bool        // some replica was long enough for the correlations of BOLD
	unrecorded   []bool      // by region
	noFlow       []bool      // by region
}

// newRegionEstimator returns nil for a network without regions.
func (p *point) newRegionEstimator(engine model.Engine) *regionEstimator {
	n, net := len(p.regions), p.recipe.Network
	if n == 0 {
		return nil
	}
	e := &regionEstimator{
		recipe: p.recipe, fixedPoint: p.resolved.FixedPoint, regions: p.regions, restingBins: max(int(restingTime/p.recipe.Run.Bin), 1),
		restingSums: make([]float64, n), rates: make([][]float64, n), balloons: make([]*analysis.Balloon, n), unrecorded: make([]bool, n), noFlow: make([]bool, n),
	}
	for _, region := range p.regions {
		e.weights = append(e.weights, region.Weights(net))
	}
	if !engine.NoiseFree && n > 1 {
		e.rate, e.bold = analysis.NewCovariance(n), analysis.NewCovariance(n)
	}
	// A sine and a noise go on through the warm-up, so they have no time before them.
	begins := func(s model.Stimulus) bool { return s.Shape != model.Sine && s.Shape != model.Noise }
	if slices.ContainsFunc(net.Populations, func(pop model.Population) bool { return slices.ContainsFunc(pop.Input.Stimuli, begins) }) {
		e.restingBins = min(e.restingBins, int(max(net.FirstOnset(), minRestingTime)/p.recipe.Run.Bin))
		if net.FirstOnset() < max(minRestingTime, p.recipe.Run.Bin) {
			e.restingBins, e.skipped = max(e.restingBins, 1), int(math.Ceil(boldTransient/p.recipe.RepetitionTime()))
		}
	}
	return e
}

// average fills rates from a piece, and returns its length.
func (e *regionEstimator) average(piece model.Trace) (bins int) {
	if bins = binsOf(piece); bins == 0 {
		return 0
	}
	for r, region := range e.regions {
		mean := slices.Grow(e.rates[r][:0], bins)[:bins]
		clear(mean)
		for k, population := range region.Populations {
			e.unrecorded[r] = e.unrecorded[r] || len(piece.Rates[population]) == 0
			for i, rate := range piece.Rates[population] {
				mean[i] += e.weights[r][k] * float64(rate)
			}
		}
		for i := 0; e.unrecorded[r] && i < bins; i++ {
			mean[i] = math.NaN()
		}
		e.rates[r] = mean
	}
	return bins
}

func (e *regionEstimator) survey(piece model.Trace) {
	if e.surveyed == e.restingBins {
		return
	}
	bins := min(e.average(piece), e.restingBins-e.surveyed)
	for r, rates := range e.rates {
		for _, rate := range rates[:bins] {
			e.restingSums[r] += rate
		}
	}
	e.surveyed += bins
}

// begin starts the haemodynamics at a steady state. From rest, all regions would rise alike, and seem correlated.
func (e *regionEstimator) begin() {
	for r, region := range e.regions {
		rate := e.restingSums[r] / float64(max(e.surveyed, 1))
		if e.skipped > 0 && len(e.fixedPoint) > 0 {
			rate = 0
			for k, population := range region.Populations {
				rate += e.weights[r][k] * e.fixedPoint[population].Rate
			}
		}
		e.balloons[r] = analysis.NewBalloon(e.recipe.Run.Bin, e.recipe.RepetitionTime(), e.recipe.DrivePerHz()*rate)
	}
	clear(e.restingSums)
	e.surveyed = 0
}

func (e *regionEstimator) write(piece model.Trace) {
	if e.average(piece) == 0 {
		return
	}
	if e.rate != nil {
		e.rate.Write(e.rates)
	}
	gain := e.recipe.DrivePerHz()
	for r, drive := range e.rates {
		for i := range drive {
			drive[i] *= gain
		}
		e.balloons[r].Write(drive)
	}
}

// end closes a replica of so many bins.
func (e *regionEstimator) end(bins int) {
	count := e.recipe.Volumes(bins)
	all, kept := make([]float64, len(e.regions)*count), make([][]float64, len(e.regions))
	for r, balloon := range e.balloons {
		volumes, err := balloon.Volumes()
		e.noFlow[r] = e.noFlow[r] || err != nil && !e.unrecorded[r]
		signal := all[r*count : (r+1)*count]
		for i := copy(signal, volumes); i < count; i++ {
			signal[i] = math.NaN()
		}
		kept[r] = signal[min(e.skipped, count):]
	}
	if len(e.volumes) == 0 {
		e.firstReplica = kept
	}
	e.volumes = append(e.volumes, sweep.Pack(all))
	if e.rate == nil {
		return
	}
	e.rate.End()
	if count >= e.neededVolumes() {
		e.bold.Write(kept)
		e.bold.End()
		e.correlated = true
	}
}

// neededVolumes returns how many a replica must have for the correlations of BOLD.
func (e *regionEstimator) neededVolumes() int {
	return e.skipped + max(minBoldVolumes, int(minBoldSeconds/e.recipe.RepetitionTime()))
}
