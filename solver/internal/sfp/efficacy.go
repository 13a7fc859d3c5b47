package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// efficacy is what a terminal sends, over what it would send for Poisson trains. Neurons fire more regularly
// as their rate rises, and a choice between two populations hangs on a few percent of this. It is a smooth
// curve through the closure's anchors, of the distance d of the terminal's mean amount from that in silence.
type efficacy struct {
	silent, linear, quadratic float64
	// The curve is flat beyond the anchors' range of d. After a burst, a facilitating terminal sends far more than at any steady rate.
	least, most float64
}

func (e efficacy) at(amount float64) float64 {
	d := min(max(amount-e.silent, e.least), e.most)
	return 1 + d*(e.linear+d*e.quadratic)
}

func (e efficacy) varies() bool { return e.linear != 0 || e.quadratic != 0 }

// fitEfficacy gives 1 throughout unless the anchors show the source at different rates.
func fitEfficacy(l *link, anchors []model.Resolved) (e efficacy) {
	const minSpread = 1.2 // the ratio of the highest rate to the lowest
	e.silent, _ = l.Terminal.Amounts(0)
	system, sums := [][]float64{{0, 0}, {0, 0}}, []float64{0, 0}
	low, high := math.Inf(1), 0.0
	for _, anchor := range anchors {
		if anchor.Correction.Efficacies == nil {
			continue
		}
		rate := anchor.FixedPoint[l.From].Rate
		amount, _ := l.Terminal.Amounts(rate)
		low, high = min(low, rate), max(high, rate)
		terms := [2]float64{amount - e.silent, (amount - e.silent) * (amount - e.silent)}
		e.least, e.most = min(e.least, terms[0]), max(e.most, terms[0])
		for i, term := range terms {
			system[i][0], system[i][1] = system[i][0]+term*terms[0], system[i][1]+term*terms[1]
			sums[i] += term * (anchor.Correction.Efficacies[l.Projection] - 1)
		}
	}
	if !(high > minSpread*low) || system[0][0] == 0 {
		return e
	}
	system[1][1] *= 1.01 // keeps the curvature small where the anchors hardly show it
	portable.Factorise(system).Solve(sums)
	e.linear, e.quadratic = sums[0], sums[1]
	return e
}

// efficacyAt returns that of a link under a constant rate.
func (l *link) efficacyAt(rate float64) float64 {
	amount, _ := l.Terminal.Amounts(rate)
	return l.efficacy.at(amount)
}
