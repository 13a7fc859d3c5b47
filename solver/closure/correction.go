package closure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/interp"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// fitTolerance is the relative error below which no further mode is spent on a fit.
const fitTolerance = 0.005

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

// fitFilters gives each class the filters that take white-noise theory to what was measured.
func (it *iteration) fitFilters(classes []Population) error {
	rates := make([]float64, len(classes))
	for class, p := range classes {
		rates[class] = p.Rate
	}
	held, err := theory.Hold(it.white, it.byPopulation(rates))
	if err != nil {
		return errNoFit
	}
	shares := make([]float64, len(classes))
	for class := range classes {
		if p := &classes[class]; p.Rate > silentRate {
			p.NoiseShare = noiseShare(held, it.first(class), p.CV)
		}
		shares[class] = classes[class].NoiseShare
	}
	white, err := newWhiteTheory(held, it.byPopulation(shares))
	if err != nil {
		return errNoFit
	}
	plain, err := newWhiteTheory(held, slices.Repeat([]float64{1}, len(it.ClassOf)))
	if err != nil {
		return errNoFit
	}
	responses, shown := white.responses(it.bands), plain.responses(it.bands)
	return it.crew.each(len(classes), func(class int) (err error) {
		p, own := &classes[class], responses[it.first(class)]
		if p.Rate <= silentRate {
			return nil
		}
		for _, open := range shown[it.first(class)] {
			p.WhiteSpectrum = append(p.WhiteSpectrum, open.Spectrum)
		}
		p.Eta = it.etaFilter(it.measuredSpectrum(class), own)
		p.Channels, p.Stimuli, err = it.channelCorrections(class, white.held, own)
		return err
	})
}

// minSpectrum keeps the logarithm of a clockwork neuron's spectrum finite.
const minSpectrum = 1e-4

// etaFilter returns a filter F with |F|² = S/S_white. Uncoupled neurons under the SFP then have the
// measured spectrum S, which carries the paper's Eq. 9 over to trains that are not renewal processes.
func (it *iteration) etaFilter(spectrum estimate, white []theory.OpenLoop) model.Filter {
	logGains := make([]float64, len(it.bands))
	for i, value := range spectrum.mean {
		logGains[i] = math.Log(max(real(value), minSpectrum)/max(white[i].Spectrum, minSpectrum)) / 2
	}
	t := target{scale: slices.Repeat([]complex128{1}, len(it.bands))}
	for i, gain := range it.minimumPhase(logGains) {
		// F has half the relative error of S in its modulus, and as much again in its phase.
		power := max(real(spectrum.mean[i]), minSpectrum)
		relative := spectrum.variance[i]/(2*power*power) + fitTolerance*fitTolerance
		t.mean, t.variance = append(t.mean, gain-1), append(t.variance, relative*squaredAbs(gain))
	}
	return model.Filter{Direct: 1, Modes: fitModes([]target{t}, it.bands)[0].Modes}
}

// minimumPhase returns the causal filter that has the given logarithm of its gain in each band, and a
// gain of 1 beyond the last. It folds the cepstrum (Kolmogorov's spectral factorisation).
func (it *iteration) minimumPhase(logGains []float64) []complex128 {
	frequencies := make([]float64, len(it.bands))
	for i, b := range it.bands {
		frequencies[i] = b.frequency
	}
	var curve interp.PiecewiseLinear
	_ = curve.Fit(append(frequencies, 1.5*maxFrequency), append(logGains, 0)) // it has no errors to return

	n := it.clock.bins
	values := make([]complex128, n)
	for k := range values {
		values[k] = complex(curve.Predict(float64(min(k, n-k))/it.clock.seconds())/float64(n), 0)
	}
	cepstrum := fourier.SequenceRadix2(values)
	for k := 1; k < n/2; k++ {
		cepstrum[k], cepstrum[n-k] = 2*cepstrum[k], 0
	}
	logFilter := fourier.CoefficientsRadix2(cepstrum)
	gains := make([]complex128, len(it.bands))
	for i, b := range it.bands {
		phase := imag(logFilter[(b.first+b.end-1)/2]+logFilter[(b.first+b.end)/2]) / 2
		gains[i] = portable.CExp(complex(logGains[i], phase))
	}
	return gains
}

// Apply returns the network that theory and the SFP must be given to follow the match. The spiking
// engine needs no closure, and takes the network as it was.
func (m Match) Apply(r model.Resolved) (model.Resolved, error) {
	if !m.Converged {
		return r, m.Err()
	}
	if len(m.Populations) != len(r.Network.Populations) {
		return model.Resolved{}, errOtherNetwork
	}
	correction := &model.Correction{Projections: make([]model.Filter, len(r.Network.Projections))}
	var rates, shares []float64
	for _, p := range m.Populations {
		rates, shares = append(rates, p.Rate), append(shares, p.NoiseShare)
		correction.Eta, correction.Stimuli = append(correction.Eta, p.Eta), append(correction.Stimuli, p.Stimuli)
	}
	p := newProblem(r)
	for _, l := range synapse.Links(r.Network) {
		for _, o := range m.Populations[l.From].Outlets {
			if correction.Efficacies == nil {
				correction.Efficacies = slices.Repeat([]float64{1}, len(r.Network.Projections))
			}
			if o.Terminal == l.Terminal {
				correction.Efficacies[l.Projection] = o.Efficacy
			}
		}
		class, channels := p.Classes[p.ClassOf[l.To]], m.Populations[l.To].Channels
		if len(channels) == 0 {
			continue // the target is silent
		}
		if len(channels) != len(class.Channels) {
			return model.Resolved{}, errOtherNetwork
		}
		_, in := equalSynapses(l)
		correction.Projections[l.Projection] = times(in.perHertz(), channels[class.channelOf(l)])
	}
	held, err := theory.Hold(r, rates)
	if err != nil {
		return model.Resolved{}, err
	}
	held = WithNoiseShares(held, shares)
	correction.Lags = varianceLags(held)
	held.Correction = correction
	return held, nil
}

var errOtherNetwork = param.Errorf("the closure was matched for another network")
