package assess

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// prediction is what theory says of a point.
type prediction struct {
	stability
	// Empty unless the fixed point is stable, the input steady and the run long enough.
	spectra    []analysis.Spectrum // by population, as the bins see them
	coherences [][]float64         // by pair

	fanoFactors map[int]float64 // by population, as far as they were asked for
}

// stability is the part of a prediction that depends on neither the sizes nor the run.
type stability struct {
	pole     *sweep.Pole
	linear   bool // there is a linear theory
	several  bool // there are other fixed points
	warnings []warning.Warning
	// stable holds the states of the stable fixed points, if there are several to hop between.
	stable [][]model.State
}

func (s stability) unstable() bool { return s.pole != nil && s.pole.Re >= 0 }

// frequencies returns the grid of the point's spectra. It is empty if the segment does not suit the bins.
func (p *point) frequencies() (step float64, count int) {
	welch, err := analysis.NewJointWelch(p.recipe.Run.Bin, p.recipe.Segment, 0, nil)
	if err != nil {
		return 0, 0
	}
	return welch.Frequencies()
}

// predictSpectra computes linear theory's spectra, if they apply and a measured one needs them or
// theory is all that was asked for.
func (p *point) predictSpectra(ctx context.Context) {
	hasSpectrum := func(m *measured) bool { return len(m.present) > 0 && len(m.present[0].spectrum.Power) > 0 }
	wanted := len(p.sources) == 0 || slices.ContainsFunc(p.sources, hasSpectrum)
	step, count := p.frequencies()
	if !wanted || count == 0 || !p.theory.linear || p.theory.unstable() || p.stimulated {
		return
	}
	linear, err := theory.Linearise(p.resolved)
	if err != nil {
		return
	}
	freqs, bin := analysis.Spectrum{Step: step, Power: make([]float64, count)}.Freqs(), p.recipe.Run.Bin
	power, cross, err := linear.Spectra(ctx, freqs, p.pairs)
	if err != nil {
		return // the context has ended, which the caller reports
	}
	for i, density := range power {
		rate := p.resolved.FixedPoint[i].Rate
		plateau := rate / float64(p.populations[i].N)
		for f, freq := range freqs {
			if !finite(density[f]) {
				p.theory.spectra = nil
				p.warn(warning.New(warning.NoLinearTheory, nil, "Linear theory gives no finite spectrum here, and is left out. Rely on the simulations."))
				return
			}
			density[f] = max(analysis.Binned(density[f], plateau, freq, bin), 0)
		}
		p.theory.spectra = append(p.theory.spectra, analysis.Spectrum{Step: step, Power: density, Rate: rate})
	}
	for i, pair := range p.pairs {
		coherence := make([]float64, len(freqs))
		for f, freq := range freqs {
			re, im := analysis.Binned(real(cross[i][f]), 0, freq, bin), analysis.Binned(imag(cross[i][f]), 0, freq, bin)
			if value := (re*re + im*im) / (power[pair[0]][f] * power[pair[1]][f]); finite(value) {
				coherence[f] = min(value, 1)
			}
		}
		p.theory.coherences = append(p.theory.coherences, coherence)
	}
}

// stabilityCache spares the search for poles in sweeps over sizes, seeds and the like.
type stabilityCache struct {
	mutex   sync.Mutex
	entries map[string]stability
}

var stabilities stabilityCache

// get may return only a part of the answer once ctx has ended.
func (c *stabilityCache) get(ctx context.Context, given model.Network, resolved model.Resolved) stability {
	const maxEntries = 256
	unsized := resolved
	unsized.Network = forStability(resolved.Network)
	text, err := json.Marshal([]any{forStability(given), unsized})
	if err != nil {
		return findStability(ctx, given, resolved)
	}
	key := string(text)
	c.mutex.Lock()
	s, found := c.entries[key]
	c.mutex.Unlock()
	if !found {
		s = findStability(ctx, given, resolved)
		if ctx.Err() != nil {
			return s
		}
		c.mutex.Lock()
		if c.entries == nil || len(c.entries) >= maxEntries {
			c.entries = map[string]stability{}
		}
		c.entries[key] = s
		c.mutex.Unlock()
	}
	if s.pole != nil {
		s.pole = new(*s.pole) // the caller's to keep
	}
	return s
}

// forStability clears what a fixed point's stability does not depend on: the stimuli, and the sizes
// unless a probability of connection turns them into in-degrees.
func forStability(net model.Network) model.Network {
	sizesMatter := slices.ContainsFunc(net.Projections, func(p model.Projection) bool { return p.P != 0 || p.Rule != "" })
	net.Populations = slices.Clone(net.Populations)
	for i := range net.Populations {
		net.Populations[i].Input.Stimuli = nil
		if !sizesMatter {
			net.Populations[i].N = 0
		}
	}
	return net
}

func findStability(ctx context.Context, given model.Network, resolved model.Resolved) stability {
	var s stability
	if points := allFixedPoints(ctx, given); len(points) > 1 {
		s.several, s.warnings = true, []warning.Warning{describeFixedPoints(points, resolved)}
		for _, point := range points {
			if point.Stable {
				s.stable = append(s.stable, point.States)
			}
		}
	}
	linear, err := theory.Linearise(resolved)
	if err != nil {
		s.warnings = append(s.warnings, warning.New(warning.NoLinearTheory, nil, "There is no linear theory for this point: %v. Rely on the simulations.", err))
		return s
	}
	s.linear = true
	var leading complex128
	if poles, _ := linear.Poles(ctx, 1); len(poles) > 0 && finite(real(poles[0])) && finite(imag(poles[0])) {
		leading = poles[0]
		s.pole = &sweep.Pole{Re: real(leading), Im: imag(leading)}
	}
	s.warnings = append(s.warnings, theory.Warnings(resolved, leading)...)
	return s
}

// allFixedPoints searches only where a rate is solved for. Total moments name their state outright.
func allFixedPoints(ctx context.Context, given model.Network) []theory.FixedPoint {
	solvedFor := slices.ContainsFunc(given.Populations, func(p model.Population) bool { return !p.Input.Total })
	if !solvedFor || len(given.Projections) == 0 {
		return nil
	}
	points, _ := theory.FixedPoints(ctx, given) // the network has been resolved, so only the context can fail
	return points
}

func describeFixedPoints(points []theory.FixedPoint, resolved model.Resolved) warning.Warning {
	described := make([]string, len(points))
	for i, point := range points {
		kind := "unstable"
		if point.Stable {
			kind = "stable"
		}
		described[i] = fmt.Sprintf("%d at %s (%s)", i+1, describeRates(point.States), kind)
	}
	return warning.New(warning.SeveralFixedPoints, warning.Values{"fixed_points": float64(len(points))},
		"The network has %d fixed points: %s. The one at %s is used; --fixed-point chooses another.",
		len(points), strings.Join(described, "; "), describeRates(resolved.FixedPoint))
}

func describeRates(states []model.State) string {
	rates := make([]string, len(states))
	for i, state := range states {
		rates[i] = fmt.Sprintf("%.4g Hz", state.Rate)
	}
	return enumerate(rates)
}
