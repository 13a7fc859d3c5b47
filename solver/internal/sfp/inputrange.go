package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
)

// drive is the total input of a population: its mean, and the diffusion sigma²/2.
type drive struct{ mu, diffusion float64 }

// add adds a multiple of another drive.
func (d *drive) add(other drive, times float64) {
	d.mu += other.mu * times
	d.diffusion += other.diffusion * times
}

func driveOf(m external.Moments) drive { return drive{m.Mu, m.Variance / 2} }

// inputRange is the input for which a population's grid and step are designed.
type inputRange struct {
	fixed      drive   // at the fixed point
	low, high  drive   // the corners of what stimuli, oscillations and noise are expected to visit
	stimulated drive   // the highest mean and the least noise that stimuli alone bring
	lowestMu   float64 // the mean under a burst of inhibition, which the grid covers only coarsely
	sine       float64 // the highest angular frequency of a sine or a noise, per ms
	jumps      bool    // whether another kind of stimulus acts
	span       float64 // of the mean under stimuli
	noiseOff   bool    // whether stimuli take the noise below what the grid can follow
}

// These guesses only size the grid: a run that goes beyond them is warned of. They cover the paper's
// limit cycle (TestLimitCycle) and Brunel's network (TestBrunelsNetworkFiresAtThePeersRate).
const (
	swingFactor = 3   // all rates may move together between 0 and this multiple of the fixed point
	burstFactor = 10  // an inhibitory source alone may reach this multiple,
	burstRate   = 100 // or this many Hz
	noiseSpread = 3   // standard deviations of the finite-size noise
)

func (g *group) inputRange(r model.Resolved, noisy bool) inputRange {
	p := &g.population.Population
	var recurrent drive
	var variance, burst float64
	for _, l := range g.couplings {
		rate, mu := l.sourceRate, l.muPerSpike()
		recurrent.add(l.steady(), 1)
		burst += min(mu, 0) * max(burstFactor*rate, burstRate)
		if noisy { // the membrane averages the source's shot noise over tau
			variance += mu * mu * rate * 1000 / (2 * p.Neuron.Tau * float64(r.Network.Populations[l.From].N))
		}
	}
	noise := noiseSpread * math.Sqrt(variance)
	rise, fall := (swingFactor-1)*recurrent.mu, -recurrent.mu
	fixed := g.fixedDrive()
	taken, added := external.Swing(p)
	down, up := driveOf(taken), driveOf(added)

	// Adaptation lags behind the rate, so its extremes add to those of the recurrent input.
	adapted := p.Neuron.AdaptB * p.Neuron.AdaptTau / 1000 * g.fixed.Rate

	// Little probability moves while the noise is nearly off, so the grid need not follow it to zero.
	quietest := max(fixed.diffusion+down.diffusion, fixed.diffusion/100)
	inputs := inputRange{
		fixed:      fixed,
		span:       up.mu - down.mu,
		noiseOff:   quietest > fixed.diffusion+down.diffusion,
		stimulated: drive{fixed.mu + up.mu, quietest},
		low:        drive{fixed.mu + down.mu + min(rise, fall) - noise - math.Abs(adapted)*(swingFactor-1), max(quietest-recurrent.diffusion, quietest/4)},
		high:       drive{fixed.mu + up.mu + max(rise, fall) + noise + math.Abs(adapted), fixed.diffusion + up.diffusion + (swingFactor-1)*recurrent.diffusion},
	}
	inputs.lowestMu = min(inputs.low.mu, fixed.mu+down.mu+burst)
	for _, s := range p.Input.Stimuli {
		switch s.Shape {
		case model.Sine:
			inputs.sine = max(inputs.sine, 2*math.Pi*s.Frequency/1000)
		case model.Noise:
			inputs.sine = max(inputs.sine, 1/s.Width)
		default:
			inputs.jumps = true
		}
	}
	return inputs
}
