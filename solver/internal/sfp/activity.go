package sfp

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// activity is how a population has fired of late. It decides how the self-consistent closure is applied,
// and whether that still holds.
type activity struct {
	brief, recent, lasting float64 // ν, averaged over each of the three times below
	swing, volleys         float64 // the squares of ν − recent and of brief − recent, averaged like lasting
	level                  float64 // the external mu, averaged like recent
	steadiness             float64 // the share of the closure's filter on η that applies
	astray, locked         float64 // ms spent far from every anchor, and in volleys
}

// The times of the averages, in ms.
const (
	briefTime   = 5   // about as long as a volley
	recentTime  = 20  // it averages over a fast rhythm, and is about as long as neurons need to fire in a new way
	lastingTime = 300 // it averages over a slow rhythm too
)

// paces holds the share of the way that each average covers in a step.
type paces struct{ brief, recent, lasting float64 }

func newPaces(step float64) paces {
	return paces{min(step/briefTime, 1), min(step/recentTime, 1), min(step/lastingTime, 1)}
}

func newActivity(rate, level float64) activity {
	return activity{level: level, brief: rate, recent: rate, lasting: rate, steadiness: 1}
}

func (a *activity) add(rate float64, p paces) {
	a.brief += p.brief*(rate-a.brief) + denormalGuard
	a.recent += p.recent*(rate-a.recent) + denormalGuard
	a.lasting += p.lasting*(rate-a.lasting) + denormalGuard
	swing, volley := rate-a.recent, a.brief-a.recent
	a.swing += p.lasting*(swing*swing-a.swing) + denormalGuard
	a.volleys += p.lasting*(volley*volley-a.volleys) + denormalGuard
}

// judgeRhythm fades the filter on η out as a rhythm deepens. The filter describes the intervals of
// neurons that may fire at any time. Once the rate swings by about its mean, they can fire only at its
// crests, and skip those at random. The checks closure/brunel and closure/brunel-fast lie on either side.
func (a *activity) judgeRhythm() {
	const shallow, deep = 0.7, 1.2 // the swing over the squared rate
	level := max(a.lasting, a.recent, slowRate)
	a.steadiness = min(max((deep-a.swing/(level*level))/(deep-shallow), 0), 1)
}

const (
	// A rate is covered within this factor and this many Hz of the anchors' range.
	coveredFactor, coveredHertz = 2, 1
	// maxVolley bounds the root mean square of brief − recent, times briefTime. Beyond it most neurons
	// fire once in every volley, so that each receives nearly the same number of spikes, which is no noise.
	maxVolley = 0.075
	// Volleys matter only where the network's own spikes supply this share of a population's noise.
	minOwnNoise = 0.2
	// Nor do they change the rate of neurons that are refractory for more than this share of the time.
	maxRefractoryShare = 0.5
	// A run may be beyond either limit for so many ms, and for this share of its length.
	toleratedTime, toleratedShare = 1000, 0.1
)

// checkCovered fails once a population has long fired in a way that no anchor covers. It follows the last
// check by the given ms.
func (r *replica) checkCovered(population int, interval, elapsed float64) error {
	s := &r.states[population]
	low, high := math.Inf(1), 0.0
	for _, anchor := range r.anchors {
		low, high = min(low, anchor.FixedPoint[population].Rate), max(high, anchor.FixedPoint[population].Rate)
	}
	a := &s.activity
	if a.lasting < low/coveredFactor-coveredHertz || a.lasting > high*coveredFactor+coveredHertz {
		a.astray += interval
	}
	saturated := a.lasting*s.Neuron.Refractory/1000 > maxRefractoryShare
	if math.Sqrt(a.volleys)*briefTime/1000 > maxVolley && s.ownNoise() > minOwnNoise && !saturated {
		a.locked += interval
	}
	switch tolerated := toleratedTime + toleratedShare*elapsed; {
	case a.astray > tolerated:
		matched := fmt.Sprintf("%.3g", low)
		if high > low {
			matched += fmt.Sprintf(" to %.3g", high)
		}
		return fmt.Errorf("%w: the self-consistent closure was matched with population %s at %s Hz, but the run went to %.3g Hz, where it does not hold",
			model.ErrBeyondMethod, s.Name, matched, a.lasting)
	case a.locked > tolerated:
		return fmt.Errorf("%w: most neurons of population %s fire together in volleys, so the network's spikes are not the noise that the Fokker-Planck equation assumes",
			model.ErrBeyondMethod, s.Name)
	}
	return nil
}

// ownNoise returns the share of a population's noise that the network's spikes supply, at most over the anchors.
func (p *population) ownNoise() (most float64) {
	for _, t := range p.groups[0].anchors {
		var supplied float64
		for _, c := range t.couplings {
			supplied += c.steady().diffusion
		}
		most = max(most, supplied/max(t.fixedDrive().diffusion, p.groups[0].minDiffusion))
	}
	return most
}
