package theory

import (
	"cmp"
	"context"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Family gives a network for each value of one parameter.
type Family func(x float64) (model.Network, error)

// FollowPoles returns, as [x][branch], the count rightmost poles of the fixed point that at gives for each
// x. The first row runs from right to left, and in the others each pole keeps its branch. A pole
// that drops out of the rightmost hands its branch to the one that comes in. A row is shorter where
// there are fewer poles, as in a silent network, and empty where there is no fixed point.
func FollowPoles(ctx context.Context, at func(x float64) (model.Resolved, error), xs []float64, count int) ([][]complex128, error) {
	if count < 1 {
		return nil, param.Errorf("the number of poles is %d: it must be at least 1", count)
	}
	rows := make([][]complex128, len(xs))
	var heading []complex128 // of each branch, per unit of x
	for i, x := range xs {
		r, err := at(x)
		if err != nil {
			return nil, err
		}
		if r.FixedPoint != nil {
			rows[i] = linearise(r).characteristic(ctx).poles(count)
		}
		if i == 0 || len(rows[i]) < len(rows[i-1]) {
			heading = nil
			continue
		}
		step, expected := x-xs[i-1], slices.Clone(rows[i-1])
		for k, slope := range heading {
			expected[k] += scale(step, slope)
		}
		rows[i], heading = arrange(rows[i], expected), nil
		for k := 0; k < len(expected) && step != 0; k++ {
			heading = append(heading, headingOf(rows[i-1][k], rows[i][k], step))
		}
	}
	return rows, ctx.Err()
}

// headingOf returns zero after a jump, which says nothing about the next step.
func headingOf(from, to complex128, step float64) complex128 {
	if cmplx.Abs(to-from) > cmplx.Abs(from)/3 {
		return 0
	}
	return scale(1/step, to-from)
}

// arrange puts each pole where the nearest one was expected, and those left over at the end.
func arrange(poles, expected []complex128) []complex128 {
	row := make([]complex128, len(expected))
	matches, _, rest := match(len(expected), len(poles), func(i, j int) float64 { return cmplx.Abs(expected[i] - poles[j]) })
	for _, m := range matches {
		row[m.left] = poles[m.right]
	}
	for _, j := range rest {
		row = append(row, poles[j])
	}
	return row
}

type pairing struct {
	left, right int
	distance    float64
}

// match pairs the items of two lists, the closest first, and returns those left over on each side.
func match(left, right int, distance func(i, j int) float64) (matches []pairing, leftOver, rightOver []int) {
	var all []pairing
	for j := range right {
		rightOver = append(rightOver, j)
	}
	for i := range left {
		leftOver = append(leftOver, i)
		for j := range right {
			all = append(all, pairing{i, j, distance(i, j)})
		}
	}
	slices.SortStableFunc(all, func(a, b pairing) int { return cmp.Compare(a.distance, b.distance) })
	for _, p := range all {
		if i, j := slices.Index(leftOver, p.left), slices.Index(rightOver, p.right); i >= 0 && j >= 0 {
			matches, leftOver, rightOver = append(matches, p), slices.Delete(leftOver, i, i+1), slices.Delete(rightOver, j, j+1)
		}
	}
	return matches, leftOver, rightOver
}
