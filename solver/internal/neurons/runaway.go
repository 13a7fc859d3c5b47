package neurons

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A population has run away once it is this many spikes ahead of the highest allowed rate. Volleys
// stay far below it, and a rate that grows without bound gets there at little cost.
const (
	surplusPerNeuron = 20
	surplusSpikes    = 1000
)

// CheckRate adds the spikes of a step to surplus: the spikes per neuron beyond those that the
// highest allowed rate accounts for. It returns a Runaway error if that has grown too large.
func (p *Population) CheckRate(spikes int, surplus *float64) error {
	n := float64(p.N)
	*surplus = max(0, *surplus+float64(spikes)/n-param.MaxRateHz*p.step/1000)
	if *surplus > surplusPerNeuron+surplusSpikes/n {
		return Runaway(p.Name)
	}
	return nil
}

// Runaway returns the error for a population whose rate has run away.
func Runaway(name string) error {
	return fmt.Errorf("%w: population %s fires faster than %d Hz", model.ErrRunaway, name, param.MaxRateHz)
}
