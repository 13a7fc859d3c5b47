package sfp

import (
	"math"
	"slices"
)

const (
	// The weights of the closure's anchors are worked out once in so many steps.
	weighSteps = 8
	// A smaller weight is dropped, so that near an anchor the others cost little.
	minWeight = 0.02
)

// follow takes in the latest step's rates, under the self-consistent closure.
func (r *replica) follow(now int) {
	for i := range r.states {
		s := &r.states[i]
		s.activity.add(s.latestRate(), r.paces)
	}
	if now%weighSteps != 0 {
		return
	}
	for i := range r.states {
		r.states[i].activity.judgeRhythm()
	}
	if len(r.anchors) > 1 {
		r.weigh()
	}
}

// weigh gives each anchor a weight that falls with the cube of its distance (Shepard 1968). At an anchor
// the weights have no slope, so small fluctuations see that anchor's match and nothing else. Distances
// are between the square roots of the rates, in which the noise of a count is the same at any rate.
func (r *replica) weigh() {
	const near = 1e-12 // keeps a weight finite
	for a := range r.anchors {
		squares := near
		for i := range r.states {
			gap := math.Sqrt(max(r.states[i].activity.recent, 0)) - math.Sqrt(r.anchors[a].FixedPoint[i].Rate)
			squares += gap * gap
		}
		r.weights[a] = 1 / (squares * math.Sqrt(squares))
	}
	least, sum := minWeight*slices.Max(r.weights), 0.0
	for a, weight := range r.weights {
		r.weights[a] = max(weight-least, 0)
		sum += r.weights[a]
	}
	scale(r.weights, 1/sum)
}
