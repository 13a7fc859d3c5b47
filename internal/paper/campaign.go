// Package paper is the campaign behind the figures of Vinci, Benzi and Mattia, "Self-consistent
// stochastic dynamics for finite-size networks of spiking neurons", and the test of its claims.
package paper

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The paper's couplings, in mV.
const (
	weak        = 5
	critical    = 10
	oscillating = 12
)

// The paper's sizes.
const (
	small  = 1000
	medium = 10_000
	large  = 100_000
)

var (
	couplings = []int{weak, critical, oscillating}
	sizes     = []int{small, medium, large}
)

func sizeName(n int) string {
	return map[int]string{small: "10³", medium: "10⁴", large: "10⁵"}[n]
}

// setting names a point of the campaign.
type setting struct {
	kj, n int
	eta   eta.Mode
}

// settings lists the paper's grid and then two controls: the paper's own three-frequency embedding,
// and white noise. The controls are of the size at which long spiking runs are cheapest.
func settings() []setting {
	var main, controls []setting
	for _, kj := range couplings {
		for _, n := range sizes {
			main = append(main, setting{kj, n, eta.Fit})
		}
		controls = append(controls, setting{kj, small, eta.Paper})
	}
	return slices.Concat(main, controls, []setting{{weak, small, eta.White}})
}

// Campaign returns the points, labelled as a sweep would label them. The quick one has shorter runs
// and no SNN at N = 10⁵; the full one continues its runs.
func Campaign(quick bool, seed uint64) sweep.Campaign {
	c := sweep.Campaign{Name: "paper", Axes: []sweep.Axis{
		{Name: param.KJ.Name, Unit: param.KJ.Unit}, {Name: param.N.Name, Unit: param.N.Unit}, {Name: param.Eta.Name},
	}}
	if quick {
		c.Name += "-quick"
	}
	for _, s := range settings() {
		one, err := s.description(quick).Campaign()
		if err != nil {
			panic(fmt.Sprintf("the paper's own parameters are refused: %v", err))
		}
		p := one.Points[0]
		p.Recipe.Run.Seed = seed
		p.Set(param.Seed.Name, strconv.FormatUint(seed, 10))
		c.Points = append(c.Points, p)
	}
	return c
}

// description gives small networks more replicas, since the SNN's cost grows with N.
func (s setting) description(quick bool) grid.Description {
	seconds, replicas, engines := 100, 8, []string{model.SFP, model.SNN}
	switch {
	case s.n == medium:
		replicas = 6
	case s.n == large && quick:
		engines = []string{model.SFP}
	case s.n == large:
		seconds, replicas = 70, 2
	}
	if quick {
		seconds = 50
	}
	return grid.Description{Engines: engines}.
		With(param.KJ.Name, strconv.Itoa(s.kj)).
		With(param.N.Name, strconv.Itoa(s.n)).
		With(param.Eta.Name, string(s.eta)).
		With(param.Duration.Name, strconv.Itoa(seconds)).
		With(param.Replicas.Name, strconv.Itoa(replicas))
}
