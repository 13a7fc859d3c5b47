package closure

import (
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// fitting is the last stage. It gives each head the filters that take white-noise theory to what was measured.
type fitting struct {
	*iteration
	held     model.Resolved // at the mean rates
	incoming [][]synapse.Link
	pools    [][]int // the heads of each job, which share the filters of their channels
}

func (it *iteration) startFitting() *fitting {
	rates := it.meanRates()
	f := &fitting{iteration: it, pools: it.pools(rates)}
	if held, err := theory.Hold(it.white, it.byPopulation(rates)); err == nil {
		f.held, f.incoming = held, synapse.Incoming(held.Network)
	}
	return f
}

// pools joins heads that are alike, though less so than a family. The small ensembles of a large network measure a weak
// channel's gain at low frequencies only to a tenth or so. But its filter is relative to each head's own white neuron,
// and changes far less than that from one head to the next, unless they fire regularly.
func (it *iteration) pools(rates []float64) (pools [][]int) {
	const poolRadius = 0.3 // at a CV of 1
	all := make([]traits, len(rates))
	if it.isLarge() {
		all = it.traitsAt(rates)
	}
	var firsts []int
	for _, class := range it.measuredHeads() {
		if rates[class] <= silentRate {
			continue
		}
		radius := poolRadius * min(it.mean(func(r round) float64 { return r.Measurements[class].CV }), 1)
		// What conductances and terminals do depends on more than the traits.
		if slices.ContainsFunc(it.Classes[class].Channels, func(ch channel) bool { return ch.Synapse.IsConductance() || ch.Terminal.HasState() }) {
			radius = 0
		}
		at := slices.Index(firsts, nearestHead(all, class, firsts, radius))
		if at < 0 {
			at, firsts, pools = len(firsts), append(firsts, class), append(pools, nil)
		}
		pools[at] = append(pools[at], class)
	}
	return pools
}

func (f *fitting) jobs() int { return len(f.pools) }

func (f *fitting) do(ctx context.Context, job int) (r result, err error) {
	if f.incoming == nil {
		return r, errNoFit
	}
	var fits []classFit
	for _, class := range f.pools[job] {
		if ctx.Err() != nil {
			return r, ctx.Err()
		}
		p, fit, err := f.fitSpectrum(class)
		if err != nil {
			return r, errNoFit
		}
		r.Fitted, fits = append(r.Fitted, p), append(fits, fit)
	}
	for i, relative := range fitTogether(fits, f.bands) {
		if r.Fitted[i].Channels, r.Fitted[i].Stimuli, err = f.channelCorrections(fits[i], relative); err != nil {
			return r, err
		}
		r.Fitted[i].Ports = f.Classes[fits[i].class].ports()
	}
	return r, nil
}

// fitSpectrum returns all of a head's match but the filters of its channels, and what those must do.
func (f *fitting) fitSpectrum(class int) (Population, classFit, error) {
	p, population := f.summary(class), f.firsts[class]
	n, links := f.held.Network.Populations[population].Neuron, f.incoming[population]
	white, err := newWhiteNeurons(n, f.held.GroupsOf(population), f.bands)
	if err != nil {
		return p, classFit{}, err
	}
	p.WhiteSpectrum = white.spectrum()
	// With few spikes in a period, the long intervals are missed and the CV comes out too low. The heads of a pool would
	// then differ in their white neurons for no reason.
	const fewSpikes = 4
	if !f.isLarge() || f.held.FixedPoint[population].Rate*f.clock.seconds() > fewSpikes {
		p.NoiseShare = noiseShare(f.held, population, links, p.CV)
	}
	if p.NoiseShare < 1 {
		if white, err = newWhiteNeurons(n, quietGroups(f.held, population, links, p.NoiseShare), f.bands); err != nil {
			return p, classFit{}, err
		}
	}
	p.Eta = f.etaFilter(f.measuredSpectrum(class), white.spectrum())
	return p, f.classFit(class, white), nil
}

// finish returns the match. If a fit has failed, that holds what was measured.
func (f *fitting) finish(results []result) (*Match, error) {
	classes := make([]Population, len(f.Classes))
	for _, class := range f.heads() {
		classes[class] = f.summary(class)
	}
	for job, r := range results {
		for i, p := range r.Fitted {
			classes[f.pools[job][i]] = p
		}
	}
	match := &Match{Converged: true, Rounds: f.Rounds}
	for _, b := range f.bands {
		match.Frequencies = append(match.Frequencies, b.frequency)
	}
	outlets, _ := f.outlets()
	for i, o := range outlets {
		if p := &classes[o.class]; len(p.Spectrum) > 0 {
			p.Outlets = append(p.Outlets, Outlet{o.terminal, f.mean(func(r round) float64 { return r.Efficacies[i] })})
		}
	}
	for _, class := range f.ClassOf {
		p := classes[f.Heads[class]]
		if p.Rate, p.RateError = f.rateOf(class); p.Rate > silentRate {
			p.Offset = f.mean(func(r round) float64 { return r.Offsets[class] })
		}
		match.Populations = append(match.Populations, p)
	}
	return match, nil
}

// summary returns what the latest rounds measured of a head's trains.
func (it *iteration) summary(class int) Population {
	p := Population{NoiseShare: 1, Eta: model.Filter{Direct: 1}}
	if rate, _ := it.rateOf(class); rate <= silentRate || it.Classes[class].isKnown() {
		return p
	}
	p.CV = it.mean(func(r round) float64 { return r.Measurements[class].CV })
	spectrum := it.measuredSpectrum(class)
	deviations := make([]float64, len(it.bands))
	for i, value := range spectrum.mean {
		p.Spectrum = append(p.Spectrum, real(value))
		deviations[i] = 10 / math.Ln10 * math.Sqrt(spectrum.variance[i]) / max(real(value), minSpectrum)
	}
	slices.Sort(deviations)
	p.SpectrumError = deviations[len(deviations)/2]
	return p
}

// mean averages a value over the latest rounds.
func (it *iteration) mean(value func(round) float64) float64 {
	mean, _ := portable.MeanVariance(it.series(value))
	return mean
}

// measured averages a function of frequency over the latest rounds.
func (it *iteration) measured(class int, of func(measurement) []complex128) estimate {
	var rounds [][]complex128
	for _, r := range it.Latest {
		rounds = append(rounds, of(r.Measurements[class]))
	}
	return average(rounds, it.bands)
}

func (it *iteration) measuredSpectrum(class int) estimate {
	return it.measured(class, func(m measurement) []complex128 { return m.Spectrum })
}
