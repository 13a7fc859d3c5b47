package theory

import (
	"context"
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// RegionalSpectra gives the cross-spectra of the regions' mean rates. It serves one goroutine.
type RegionalSpectra struct {
	loop        *loop
	system      *sparse
	populations []model.Population
	regions     []model.Region
	weights     [][]float64

	noise     []float64 // in the system's order
	x, column []complex128
}

// Regions takes the network that was linearised. Its stimuli must all be noise that is added to mu, which the
// spectra include. Otherwise the error wraps model.ErrUnsupported.
func (l *Linear) Regions(net model.Network) (*RegionalSpectra, error) {
	for _, p := range net.Populations {
		for _, s := range p.Input.Stimuli {
			if s.Shape != model.Noise || s.Target != model.TargetMu {
				return nil, fmt.Errorf("the stimulus of %s is %w: linear theory includes only noise that is added to mu", p.Name, model.ErrUnsupported)
			}
		}
	}
	r := &RegionalSpectra{loop: l.newLoop(), system: l.newPattern(nil).newSparse(), populations: net.Populations, regions: net.Regions()}
	for _, region := range r.regions {
		r.weights = append(r.weights, region.Weights(net))
	}
	r.noise, r.x, r.column = make([]float64, len(l.members)), make([]complex128, len(l.members)), make([]complex128, len(r.regions))
	return r, nil
}

// At calls use for each region j in turn, with the mean of Xi · conj(Xj) in Hz²/Hz for each region i ≤ j.
// It stops early if the context ends.
func (r *RegionalSpectra) At(ctx context.Context, freq float64, use func(j int, column []complex128)) {
	reportEvaluation(ctx)
	w, rank := r.loop, r.system.rank
	w.factoriseUnscaled(freq, r.system)
	for i, k := range rank {
		r.noise[k] = w.noise(i, freq)/w.sizes[i] + r.stimulusNoise(i, freq)
	}
	for j := 0; j < len(r.regions) && ctx.Err() == nil; j++ {
		clear(r.x)
		for k, population := range r.regions[j].Populations {
			r.x[rank[population]] = complex(r.weights[j][k], 0)
		}
		r.system.solveAdjoint(r.x)
		for k, power := range r.noise {
			r.x[k] = scale(power, r.x[k])
		}
		r.system.solve(r.x)
		for i, region := range r.regions[:j+1] {
			r.column[i] = 0
			for k, population := range region.Populations {
				r.column[i] += scale(r.weights[i][k], r.x[rank[population]])
			}
		}
		use(j, r.column[:j+1])
	}
}

// stimulusNoise returns the spectrum that its stimuli give the rate of an uncoupled population.
func (r *RegionalSpectra) stimulusNoise(population int, freq float64) (power float64) {
	for _, s := range r.populations[population].Input.Stimuli {
		tau := s.Width / 1000
		phase := 2 * math.Pi * freq * tau
		power += 2 * s.Amplitude * s.Amplitude * tau / (1 + phase*phase)
	}
	if c := r.loop.correction; c != nil && c.Stimuli != nil {
		power *= norm(1 + c.Stimuli[population].Transform(angular(freq/1000)))
	}
	return power * norm(r.loop.toMu(population))
}
