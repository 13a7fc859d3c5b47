package predict

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Correlations are those between the regions of a network, in the order of Network.Regions. Rate is that of their
// mean rates in the recorded bins, and Bold that of their BOLD signals. Those of a silent region are NaN.
type Correlations struct{ Rate, Bold [][]float64 }

// imaging is how the regions are observed.
type imaging struct {
	Bin        float64 // ms; 0 if the rates are not wanted
	DrivePerHz float64
}

// Correlations returns those of linear theory at a fixed point of the recipe's network. Where that
// does not apply, the error says why and wraps model.ErrUnsupported.
func (p *Predictor) Correlations(ctx context.Context, r model.Recipe, at model.Resolved) (Correlations, error) {
	switch stability, err := p.Stability(ctx, r.Network, at); {
	case err != nil:
		return Correlations{}, err
	case stability.NoTheory != "":
		return Correlations{}, fmt.Errorf("linear theory is %w: %s", model.ErrUnsupported, stability.NoTheory)
	case !stability.Stable():
		return Correlations{}, fmt.Errorf("%w: its leading pole grows by %.3g/s, at %.3g Hz; simulate the network",
			errUnstable, stability.Pole.Re, stability.Pole.Im/(2*math.Pi))
	}
	how := imaging{r.Run.Bin, r.DrivePerHz()}
	return stored(ctx, p.store, keyOf(r.Network, correlationsPart, at, how), func() (Correlations, error) {
		linear, err := theory.Linearise(at)
		if err != nil {
			return Correlations{}, err
		}
		return correlate(ctx, linear, at, how)
	})
}

// BoldCorrelations is Correlations.Bold alone, for a network without stimuli. It costs far less, and keeps nothing.
func BoldCorrelations(ctx context.Context, r model.Recipe, at model.Resolved) ([][]float64, error) {
	linear, err := theory.Linearise(at)
	if err != nil {
		return nil, err
	}
	if stable, err := linear.Stable(ctx); !stable || err != nil {
		return nil, cmp.Or(err, errUnstable)
	}
	c, err := correlate(ctx, linear, at, imaging{DrivePerHz: r.DrivePerHz()})
	return c.Bold, err
}

var errUnstable = fmt.Errorf("the correlations at an unstable fixed point are %w", model.ErrUnsupported)

// correlate integrates the regions' cross-spectra, through the haemodynamics and through the window of a bin.
func correlate(ctx context.Context, linear *theory.Linear, at model.Resolved, how imaging) (c Correlations, err error) {
	spectra, err := linear.Regions(at.Network)
	if err != nil {
		return c, err
	}
	regions := at.Network.Regions()
	count := len(regions)
	// The plateau is the white part of a spectrum. Its integral is known, and is left out of the quadrature.
	rates, plateaus, balloons := make([]float64, count), make([]float64, count), make([]func(float64) complex128, count)
	for j, region := range regions {
		for k, weight := range region.Weights(at.Network) {
			rate := at.FixedPoint[region.Populations[k]].Rate
			rates[j] += weight * rate
			plateaus[j] += weight * weight * rate / float64(at.Network.Populations[region.Populations[k]].N)
		}
		balloons[j] = analysis.BalloonTransfer(how.DrivePerHz * rates[j])
	}
	const bold, rate = 0, 1
	sums, highest := newCovariances(1, count), 10.0 // Hz, at which the haemodynamics pass 1e-11 of the power
	if how.Bin > 0 {
		sums, highest = newCovariances(2, count), min(max(4000/how.Bin, 1000), 10_000) // four lobes of the window
		for j, plateau := range plateaus {
			sums.row(rate, j)[j] = plateau * 1000 / how.Bin
		}
	}
	gains := make([]complex128, count)
	err = integrate(ctx, sums, highest, func(freq float64, into covariances) {
		window := analysis.Binned(1, 0, freq, how.Bin)
		spectra.At(ctx, freq, func(j int, column []complex128) {
			gains[j] = balloons[j](freq)
			for i, cross := range column {
				into.row(bold, j)[i] = real(gains[i] * cross * cmplx.Conj(gains[j]))
			}
			if how.Bin > 0 {
				column[j] -= complex(plateaus[j], 0)
				for i, cross := range column {
					into.row(rate, j)[i] = window * real(cross)
				}
			}
		})
	})
	if err != nil {
		return c, err
	}
	if c.Bold = sums.correlations(bold); how.Bin == 0 {
		return c, nil
	}
	c.Rate = sums.correlations(rate)
	for j := 0; j < count && at.Network.IsStimulated(); j++ {
		const maxSwing = 0.3 // of a rate; the terms that linear theory drops are about its square
		if swing := math.Sqrt(sums.row(rate, j)[j]-plateaus[j]*1000/how.Bin) / rates[j]; swing > maxSwing {
			return Correlations{}, fmt.Errorf("so strong a noise is %w: it moves the rate of %s by %.0f%%, and linear theory holds up to %.0f%%; simulate the network",
				model.ErrUnsupported, regions[j].Name, 100*swing, 100*maxSwing)
		}
	}
	return c, nil
}
