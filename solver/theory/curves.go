package theory

import (
	"cmp"
	"math"
	"slices"
)

// latticePoint is a bifurcation on an edge of the lattice.
type latticePoint struct {
	CurvePoint
	kind       string
	position   place     // counted in steps
	cells      [2][2]int // on the two sides of its edge, each by its lowest corner
	neighbours []int     // on its curve
}

// distance is infinite for two points that cannot follow each other on a curve.
func (p *latticePoint) distance(q *latticePoint) float64 {
	if p.kind != q.kind {
		return math.Inf(1)
	}
	// Two curves can cross the same cell, and their rates and frequencies tell them apart.
	const perChange = 4
	return math.Hypot(p.position[0]-q.position[0], p.position[1]-q.position[1]) + perChange*separation([]float64{p.Rate, p.Freq}, []float64{q.Rate, q.Freq})
}

// join links the points on each cell in pairs, the closest first.
func join(points []latticePoint) {
	type candidate struct {
		pairing
		cell [2]int
	}
	var candidates []candidate
	onCell := map[[2]int][]int{}
	for i := range points {
		for _, cell := range points[i].cells {
			for _, j := range onCell[cell] {
				if d := points[i].distance(&points[j]); !math.IsInf(d, 1) && points[i].cells != points[j].cells {
					candidates = append(candidates, candidate{pairing{i, j, d}, cell})
				}
			}
			onCell[cell] = append(onCell[cell], i)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	for _, c := range candidates {
		if free := onCell[c.cell]; slices.Contains(free, c.left) && slices.Contains(free, c.right) {
			onCell[c.cell] = slices.DeleteFunc(free, func(i int) bool { return i == c.left || i == c.right })
			points[c.left].neighbours = append(points[c.left].neighbours, c.right)
			points[c.right].neighbours = append(points[c.right].neighbours, c.left)
		}
	}
}

// trace strings the points together: first the curves that have ends, and then the closed ones.
func trace(points []latticePoint) (curves []Curve) {
	join(points)
	visited := make([]bool, len(points))
	for _, closed := range []bool{false, true} {
		for start := range points {
			if visited[start] || !closed && len(points[start].neighbours) == 2 {
				continue
			}
			curve := Curve{Kind: points[start].kind}
			for i := start; ; {
				visited[i], curve.Points = true, append(curve.Points, points[i].CurvePoint)
				next := slices.IndexFunc(points[i].neighbours, func(j int) bool { return !visited[j] })
				if next < 0 {
					break
				}
				i = points[i].neighbours[next]
			}
			if closed {
				curve.Points = append(curve.Points, curve.Points[0])
			}
			curves = append(curves, curve)
		}
	}
	return curves
}
