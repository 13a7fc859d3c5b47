package theory

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// node is a point of a quadrature rule for the standard normal distribution.
type node struct{ x, weight float64 }

// outermostNode lies this many standard deviations out, because in a population that fires rarely the
// spikes come from the upper tail.
const outermostNode = 4.5

// gaussNodes is the Gauss-Hermite rule with three nodes.
var gaussNodes = []node{{-math.Sqrt(3), 1.0 / 6}, {0, 2.0 / 3}, {math.Sqrt(3), 1.0 / 6}}

// normalNodes returns the trapezoid rule with an odd number of nodes. It converges as fast as Gauss's
// rule for a smooth function, and faster for a rate, which bends sharply at the threshold.
func normalNodes(count int) []node {
	if count == 1 {
		return []node{{weight: 1}}
	}
	nodes, total := make([]node, count), 0.0
	for i := range nodes {
		x := outermostNode * float64(2*i-count+1) / float64(count-1)
		nodes[i] = node{x, portable.NormalDensity(x)}
		total += nodes[i].weight
	}
	for i := range nodes {
		nodes[i].weight /= total
	}
	return nodes
}

// nodeCount returns how many groups stand for the spread of a population's inputs. The rate bends over
// about sigma, and the nodes must resolve that. TestSpreadOfInputsMatchesQuadrature checks the constants.
func (p *population) nodeCount() int {
	const (
		maxSpacing = 1.55 // standard deviations
		maxPerSide = 20
		// The count must be known before the rates are, so the network's noise is taken at a low rate, in Hz.
		lowRate = 2
	)
	if p.Input.MuSD == 0 {
		return 1
	}
	variance := p.Input.Sigma * p.Input.Sigma
	switch {
	case p.Input.Rate > 0: // sigma is still to be found
		variance = p.Input.MuSD * p.Input.MuSD / 4
	case !p.Input.Total:
		_, poisson := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
		variance += poisson
		for _, l := range p.links {
			variance += lowRate * l.Steady(lowRate).Variance
		}
		for _, in := range p.listed {
			_, perHertz := in.At(p.Neuron.Threshold)
			variance += in.Rate * perHertz
		}
	}
	spacing := maxSpacing / math.Sqrt(1+2*p.Input.MuSD*p.Input.MuSD/variance)
	return 1 + 2*int(min(math.Ceil(outermostNode/spacing), maxPerSide))
}
