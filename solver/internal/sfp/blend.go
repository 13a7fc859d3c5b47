package sfp

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// The weights of the closure's anchors are worked out once in so many steps.
	weighSteps = 8
	// A smaller weight is dropped, so that near an anchor the others cost little.
	minWeight = 0.02
)

// follow takes in the latest step's rates, under the self-consistent closure.
func (l *layout) follow(states []populationState, now int) {
	for i := range states {
		s := &states[i]
		if s.activity.add(s.latestRate(), l.paces); now%weighSteps == 0 {
			s.activity.judgeRhythm()
		}
	}
}

// weigh gives each anchor a weight that falls with the cube of its distance (Shepard 1968). At an anchor
// the weights have no slope, so small fluctuations see that anchor's match and nothing else. Distances
// are between the square roots of the rates, in which the noise of a count is the same at any rate.
//
// How a population's neurons fire depends on their own rate far more than on where their input comes
// from, so each population has its own weights, for which the mean over all rates counts only a little.
func (r *replica) weigh() {
	const near, ofAll = 1e-12, 0.1 // the first keeps a weight finite
	for a := range r.anchors {
		r.gaps[a] = near + r.levelGap(a)
	}
	for i := range r.states {
		s := &r.states[i]
		root := math.Sqrt(max(s.activity.recent, 0))
		for a := range r.anchors {
			gap := root - math.Sqrt(r.anchors[a].FixedPoint[i].Rate)
			s.weights[a] = gap * gap
			r.gaps[a] += ofAll * gap * gap / float64(len(r.states))
		}
	}
	for i := range r.states {
		weights := r.states[i].weights
		for a, own := range weights {
			squares := own + r.gaps[a]
			weights[a] = 1 / (squares * math.Sqrt(squares))
		}
		least, sum := minWeight*slices.Max(weights), 0.0
		for a, weight := range weights {
			weights[a] = max(weight-least, 0)
			sum += weights[a]
		}
		scale(weights, 1/sum)
	}
}

// levelGap returns the squared distance of the stimuli from those of an anchor. Without it, a chance
// swing of the rate would call up an anchor whose input is far away.
func (r *replica) levelGap(anchor int) float64 {
	const perSigma = 4 // √Hz; about what a sigma of input does to an uncoupled neuron
	// With several states at each level, not every pair of state and level has an anchor, and the rates must decide.
	// Only a stimulus that the state needs, and that is lacking, counts then.
	held, needs := slices.ContainsFunc(r.anchors, func(a model.Resolved) bool { return a.Held }), r.anchors[anchor].Correction.Needs
	if held && needs == nil {
		return 0
	}
	var gap float64
	for i := range r.states {
		s := &r.states[i]
		if len(s.Input.Stimuli) == 0 {
			continue
		}
		apart := math.Abs(s.activity.level - s.corrections[anchor].level)
		if held {
			apart = math.Abs(needs[i]) - math.Abs(s.activity.level-s.external.mu)
		}
		gap = max(gap, apart/max(r.anchors[anchor].FixedPoint[i].Sigma, minSigma))
	}
	return perSigma * perSigma * gap * gap
}
