package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// gap is how far two estimates of one number lie apart.
type gap struct {
	size, stdErr, dof, tolerance float64
	mustConfirm                  bool // it takes a small error to agree, and not only a lack of evidence
	text                         string
	verdict                      Verdict
}

// newGap takes the degrees of freedom from Satterthwaite's (1946) approximation.
func newGap(values [2]float64, a, b runningMean, tolerance float64, mustConfirm bool) gap {
	x, y := a.squaredError(), b.squaredError()
	g := gap{size: math.Abs(values[0] - values[1]), stdErr: math.Sqrt(x + y), dof: a.count + b.count - 2, tolerance: tolerance, mustConfirm: mustConfirm}
	if x+y > 0 {
		g.dof = 1 / (square(x/(x+y))/(a.count-1) + square(y/(x+y))/(b.count-1))
	}
	return g
}

// judge shares the chances of a false alarm among all the gaps of a comparison (Bonferroni).
func (g *gap) judge(among int) {
	chance := 1.0
	if g.size > g.tolerance {
		chance = 2 * float64(among) * distuv.StudentsT{Sigma: 1, Nu: g.dof}.Survival(g.size/g.stdErr)
	}
	switch {
	case chance < falseDifferChance:
		g.verdict = Differ
	case chance < falseDoubtChance, g.mustConfirm && max(g.size, 2*g.stdErr) > g.tolerance:
		g.verdict = Inconclusive
	default:
		g.verdict = Agree
	}
}

// compareGaps orders gaps by their verdicts, and then by their sizes in standard errors.
func compareGaps(a, b gap) int {
	order := []Verdict{Agree, Inconclusive, Differ}
	return cmp.Or(slices.Index(order, a.verdict)-slices.Index(order, b.verdict), cmp.Compare(a.size/a.stdErr, b.size/b.stdErr))
}
