package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// drive is the total input of a population: its mean, and the diffusion sigma²/2.
type drive struct{ mu, diffusion float64 }

func driveAt(s model.State) drive { return drive{s.Mu, s.Sigma * s.Sigma / 2} }

// link is a projection with its ends looked up. It adds mu and diffusion per Hz of its source.
type link struct {
	from, to int
	drive
	delayMin, delayTau float64
}

// linksOf returns the projections that have any effect.
func linksOf(net model.Network) []link {
	index := make(map[string]int, len(net.Populations))
	for i, p := range net.Populations {
		index[p.Name] = i
	}
	links := make([]link, 0, len(net.Projections))
	for _, p := range net.Projections {
		to := index[p.To]
		if mu, variance := p.Moments(net.Populations[to].Neuron.Tau); mu != 0 {
			links = append(links, link{index[p.From], to, drive{mu, variance / 2}, p.DelayMin, p.DelayTau})
		}
	}
	return links
}

// externalDrive combines Gaussian and Poisson input, the latter in the diffusion approximation.
func externalDrive(p *model.Population, mu, sigma, poissonRate float64) drive {
	mean, variance := p.Input.PoissonMoments(poissonRate, p.Neuron.Tau)
	return drive{mu + mean, (sigma*sigma + variance) / 2}
}

func restingDrive(p *model.Population) drive {
	return externalDrive(p, p.Input.Mu, p.Input.Sigma, p.Input.PoissonRate)
}

// reach is the input for which a population's grid and step are designed.
type reach struct {
	fixed     drive   // at the fixed point
	low, high drive   // the corners of what stimuli, swings and noise are expected to visit
	driven    drive   // the highest mean and the least noise that stimuli alone bring
	deepest   float64 // the mean under a burst of inhibition: covered, but coarsely
	sine      float64 // the highest angular frequency of a sine, per ms
	jumps     bool    // whether another kind of stimulus acts
	span      float64 // of the mean under stimuli
	muted     bool    // whether they take the noise below what driven allows for
}

const (
	swingFactor = 3   // all rates may move together between 0 and this multiple of the fixed point
	burstFactor = 10  // an inhibitory source alone may reach this multiple,
	burstRate   = 100 // or this many Hz
	noiseSpread = 3   // standard deviations of the finite-size noise
)

func reachOf(r model.Resolved, population int, incoming []link, noisy bool) reach {
	p := &r.Network.Populations[population]
	var recurrent drive
	var variance, burst float64
	for _, l := range incoming {
		rate := r.FixedPoint[l.from].Rate
		recurrent.mu += l.mu * rate
		recurrent.diffusion += l.diffusion * rate
		burst += min(l.mu, 0) * max(burstFactor*rate, burstRate)
		if noisy { // the membrane averages the source's shot noise over tau
			variance += l.mu * l.mu * rate * 1000 / (2 * p.Neuron.Tau * float64(r.Network.Populations[l.from].N))
		}
	}
	noise := noiseSpread * math.Sqrt(variance)
	rise, fall := (swingFactor-1)*recurrent.mu, -recurrent.mu
	fixed := driveAt(r.FixedPoint[population])
	down, up := stimulusSpan(p)

	// Little probability moves while the noise is nearly off, so the grid need not follow it to zero.
	quietest := max(fixed.diffusion+down.diffusion, fixed.diffusion/100)
	reach := reach{
		fixed:  fixed,
		span:   up.mu - down.mu,
		muted:  quietest > fixed.diffusion+down.diffusion,
		driven: drive{fixed.mu + up.mu, quietest},
		low:    drive{fixed.mu + down.mu + min(rise, fall) - noise, max(quietest-recurrent.diffusion, quietest/4)},
		high:   drive{fixed.mu + up.mu + max(rise, fall) + noise, fixed.diffusion + up.diffusion + (swingFactor-1)*recurrent.diffusion},
	}
	reach.deepest = min(reach.low.mu, fixed.mu+down.mu+burst)
	for _, s := range p.Input.Stimuli {
		if s.Shape == model.Sine {
			reach.sine = max(reach.sine, 2*math.Pi*s.Frequency/1000)
		} else {
			reach.jumps = true
		}
	}
	return reach
}

// stimulusSpan returns the most that stimuli take from and add to the drive.
func stimulusSpan(p *model.Population) (down, up drive) {
	span := func(target model.Target, rest float64) (low, high float64) {
		low, high = rest, rest
		for _, s := range p.Input.Stimuli {
			if s.Target == target {
				below, above := s.Span()
				low, high = low+below, high+above
			}
		}
		return low, high
	}
	muLow, muHigh := span(model.TargetMu, p.Input.Mu)
	sigmaLow, sigmaHigh := span(model.TargetSigma, p.Input.Sigma)
	rateLow, rateHigh := span(model.TargetPoissonRate, p.Input.PoissonRate)
	rest := restingDrive(p)
	for _, rate := range []float64{max(rateLow, 0), rateHigh} { // the Poisson weight has either sign
		low, high := externalDrive(p, muLow, max(sigmaLow, 0), rate), externalDrive(p, muHigh, sigmaHigh, rate)
		down = drive{min(down.mu, low.mu-rest.mu), min(down.diffusion, low.diffusion-rest.diffusion)}
		up = drive{max(up.mu, high.mu-rest.mu), max(up.diffusion, high.diffusion-rest.diffusion)}
	}
	return down, up
}
