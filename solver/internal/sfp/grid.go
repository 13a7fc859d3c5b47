package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// grid is a partition of the potentials into cells. Cell i lies between nodes i and i+1.
type grid struct {
	nodes []float64
	reset int // the node at the reset
}

// size returns the number of cells.
func (g grid) size() int { return len(g.nodes) - 1 }

func (g grid) describe() model.Grid {
	d := model.Grid{Cells: g.size(), Low: g.nodes[0], Finest: math.Inf(1)}
	for i := range g.size() {
		width := g.nodes[i+1] - g.nodes[i]
		d.Finest, d.Widest = min(d.Finest, width), max(d.Widest, width)
	}
	return d
}

// A cell's width is bounded by these shares of the lengths over which the density changes. They are
// empirical, and held by TestStationaryRatesMatchTheTables and TestResponsesOfEveryNeuronMatchTheory.
const (
	maxCells     = 2000 // beyond this the spiking engine is faster
	waveShare    = 0.5  // of 1/wave number, at the bandwidth
	layerShare   = 0.7  // of the layer at the threshold that follows the fastest input
	driftShare   = 0.4  // of driftScale
	barrierShare = 1.0  // of the decay length of a density that opposes the drift
	spanShare    = 0.12 // of threshold − reset
	sineShare    = 0.5  // factor on the bounds, under a fast sine
	silentShare  = 0.6  // factor on that against the drift, where ripples must die out before the threshold
	swingSlack   = 1.4  // factor on the bounds, away from the fixed point
	grading      = 0.2  // largest growth from one cell to the next
	phaseError   = 0.02 // largest loss of amplitude, or error in radians, over one passage
	thirdOrder   = 72   // a cell damps a wave of k radians per cell by k⁴/72
)

// widths returns the widest cell allowed at each point of the profile. fastest is the highest
// angular frequency, per ms, that the step can carry. The fixed point comes first: if the rest of
// the input range would take more than half of maxCells, its cells are widened by the factor coarsening.
func (s *profile) widths(fastest float64) (widths []float64, coarsening float64) {
	r, tau := s.inputs, s.neuron.Tau
	widths = make([]float64, len(s.points))
	span := s.points[len(s.points)-1].v - s.neuron.Reset
	for i, p := range s.points {
		widths[i] = spanShare*span + grading*max(s.neuron.Reset-p.v, 0)
		if i > s.reset && p.f+r.fixed.mu < 0 {
			widths[i] *= silentShare
		}
	}
	swings := slices.Clone(widths)
	s.resolve(swings, r.stimulated, r.fixed.mu, swingSlack)
	s.resolve(swings, drive{r.high.mu, r.fixed.diffusion}, r.fixed.mu, swingSlack)
	s.resolve(swings, drive{r.fixed.mu, r.low.diffusion}, r.low.mu, swingSlack)
	s.resolveBarrier(swings, r.low, swingSlack)
	coarsening = max(1, 2*s.countCells(swings)[len(swings)-1]/maxCells)
	for i := range widths {
		widths[i] = min(widths[i], coarsening*swings[i])
	}
	s.resolve(widths, r.fixed, r.fixed.mu, 1)
	s.resolveBarrier(widths, r.fixed, 1)
	s.resolveSine(widths)

	last := len(widths) - 1
	widths[last] = min(widths[last], layerShare*waveLength(s.points[last].f+r.fixed.mu, r.fixed.diffusion, fastest*tau))
	if below := s.neuron.Reset - s.points[0].v; below > 0 {
		widths[s.reset] = min(widths[s.reset], below)
	}
	for i := 1; i <= last; i++ {
		widths[i] = min(widths[i], widths[i-1]+grading*(s.points[i].v-s.points[i-1].v))
	}
	for i := last - 1; i >= 0; i-- {
		widths[i] = min(widths[i], widths[i+1]+grading*(s.points[i+1].v-s.points[i].v))
	}
	return widths, coarsening
}

// waveLength returns 1/wave number of a density that oscillates at omega, in units of 1/tau.
func waveLength(speed, diffusion, omega float64) float64 {
	return max(math.Abs(speed)/omega, math.Sqrt(diffusion/omega))
}

// resolve narrows the cells for every mean input between muLow and that of the drive.
func (s *profile) resolve(widths []float64, d drive, muLow, slack float64) {
	omega, passage := s.bandwidth(d)
	// The errors of all the cells of a passage add up, which matters if it spans many waves.
	share := min(waveShare, portable.Exp(math.Log(thirdOrder*phaseError/(omega*passage))/3))
	for i, p := range s.points {
		if p.v < s.core {
			continue
		}
		slowest := max(p.f+muLow, -p.f-d.mu, 0)
		wave := share*waveLength(slowest, d.diffusion, omega*s.neuron.Tau) + grading*max(s.neuron.Reset-p.v, 0)
		widths[i] = min(widths[i], slack*wave, slack*driftShare*driftScale(p, slowest, d.diffusion))
	}
}

// resolveBarrier narrows the cells in which the density falls against the drift, for as long as it
// is not negligible: its logarithm there decides a low rate.
func (s *profile) resolveBarrier(widths []float64, d drive, slack float64) {
	var depth float64
	for i := 1; i < len(s.points) && depth < tailDepth; i++ {
		p := s.points[i]
		decay := -(p.f + d.mu) / d.diffusion
		if decay > 0 && p.v >= s.core {
			widths[i-1] = min(widths[i-1], slack*barrierShare/decay)
		}
		depth = max(0, depth+decay*(p.v-s.points[i-1].v))
	}
}

// resolveSine narrows the cells above the reset for a sine that is faster than the population. The
// response to it can be a small remainder of large terms.
func (s *profile) resolveSine(widths []float64) {
	d, omega := s.inputs.fixed, s.inputs.sine
	if bandwidth, _ := s.bandwidth(d); omega <= bandwidth {
		return
	}
	for i := s.reset; i < len(widths); i++ {
		widths[i] = sineShare * min(widths[i], waveShare*waveLength(s.points[i].f+d.mu, d.diffusion, omega*s.neuron.Tau))
	}
}

// countCells returns the number of cells below each point. Between two points the width is linear
// in the potential, so that cells grow geometrically.
func (s *profile) countCells(widths []float64) []float64 {
	count := make([]float64, len(widths))
	for i := 1; i < len(count); i++ {
		cells := (s.points[i].v - s.points[i-1].v) / widths[i-1]
		if rise := widths[i]/widths[i-1] - 1; math.Abs(rise) > 1e-9 {
			cells *= math.Log(1+rise) / rise
		}
		count[i] = count[i-1] + cells
	}
	return count
}

// place lays cells of the given widths, times scale, between the ends of the profile. It returns
// the scale that it used, which is larger if there would be more than about limit cells.
func (s *profile) place(widths []float64, scale, limit float64) (grid, float64) {
	count := s.countCells(widths)
	scale = max(scale, count[len(count)-1]/limit)

	g := grid{nodes: []float64{s.points[0].v}}
	fill := func(from, to int) {
		cells := math.Ceil((count[to] - count[from]) / scale)
		i := from
		for k := 1.0; k < cells; k++ {
			target := count[from] + (count[to]-count[from])*k/cells
			for count[i+1] < target {
				i++
			}
			offset := (target - count[i]) * widths[i]
			if growth := (widths[i+1] - widths[i]) / (s.points[i+1].v - s.points[i].v) * (target - count[i]); growth != 0 {
				offset *= math.Expm1(growth) / growth
			}
			g.nodes = append(g.nodes, s.points[i].v+offset)
		}
		g.nodes = append(g.nodes, s.points[to].v)
	}
	if s.reset > 0 {
		fill(0, s.reset)
	}
	g.reset = g.size()
	fill(s.reset, len(count)-1)
	return g, scale
}
