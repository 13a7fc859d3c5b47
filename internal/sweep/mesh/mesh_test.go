package mesh

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTrianglesCoverTheGridAndInterpolateAPlaneExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		m := NewGrid(4, 3)
		for range 60 { // coarse places, so that many lie on the rim, on an edge, on a circle or on each other
			m.Insert(Place{float64(random.IntN(25)) / 8, float64(random.IntN(17)) / 8})
		}
		var area float64
		for _, corners := range m.triangles {
			a := m.Places[corners[0]]
			area += m.Places[corners[1]].minus(a).cross(m.Places[corners[2]].minus(a)) / 2
		}
		// Euler's formula holds only if every place is a corner and no triangles overlap.
		if euler := len(m.Places) - len(m.Edges()) + len(m.triangles); area != 6 || euler != 1 {
			t.Fatalf("the area is %g, and the Euler characteristic %d", area, euler)
		}
		xs, ys, seen := []float64{0, 0.3, 1, 2.9, 3}, []float64{0, 0.7, 2}, map[[2]int]bool{}
		m.Sample(xs, ys, func(column, row int, corners [3]int, weights [3]float64) {
			var got float64
			for i, corner := range corners {
				got += weights[i] * (m.Places[corner].X - 2*m.Places[corner].Y)
			}
			if seen[[2]int{column, row}] = true; math.Abs(got-(xs[column]-2*ys[row])) > 1e-12 {
				t.Fatalf("at %g, %g the plane is %g", xs[column], ys[row], got)
			}
		})
		if len(seen) != len(xs)*len(ys) {
			t.Fatalf("only %v were sampled", seen)
		}
	}
}

func refine(m *Mesh, inside func(Place) bool, points int) {
	for points += len(m.Places); ; {
		added := m.Bisect(func(a, b int) float64 {
			if inside(m.Places[a]) != inside(m.Places[b]) {
				return 1
			}
			return 0
		}, points-len(m.Places))
		if len(added) == 0 {
			return
		}
		for _, p := range added {
			m.Insert(p)
		}
	}
}

func TestBisectionBracketsEveryBoundaryOfARow(t *testing.T) {
	m, inside := NewGrid(5, 1), func(p Place) bool { return p.X > 0.3 && p.X < math.Pi }
	refine(m, inside, 100)
	for _, edge := range m.Edges() {
		if a, b := m.Places[edge[0]], m.Places[edge[1]]; inside(a) != inside(b) && b.X-a.X != Resolution {
			t.Errorf("a boundary lies somewhere from %g to %g", a.X, b.X)
		}
	}
	if len(m.Places) != 5+2*10 {
		t.Errorf("%d places for two boundaries and ten halvings", len(m.Places))
	}
}

// misplaced returns the share of the unit square whose nearest place lies across the boundary, which is
// proportional to the mean error of the boundary that the places show.
func misplaced(m *Mesh, side float64, inside func(Place) bool) float64 {
	const samples = 200 // along each side
	var wrong int
	for i := range samples * samples {
		p := Place{side * (float64(i/samples) + 0.5) / samples, side * (float64(i%samples) + 0.5) / samples}
		// To save time, only the band along the boundary is searched: the rest is far from any error.
		far := func(dx, dy float64) bool { return inside(Place{p.X + dx*side/12, p.Y + dy*side/12}) == inside(p) }
		if far(1, 1) && far(1, -1) && far(-1, 1) && far(-1, -1) {
			continue
		}
		nearest := m.Places[0]
		for _, place := range m.Places {
			if place.minus(p).squared() < nearest.minus(p).squared() {
				nearest = place
			}
		}
		if inside(nearest) != inside(p) {
			wrong++
		}
	}
	return float64(wrong) / (samples * samples)
}

// The error of refinement falls as 1/points, and that of a grid as 1/√points, so the advantage grows with
// the number of points. It is about threefold at 85, and passes five at about 150.
func TestRefinementIsAsCloseAsAGridWithFiveTimesThePoints(t *testing.T) {
	for name, shape := range map[string]func(x, y float64) bool{
		"arc":       func(x, y float64) bool { return x*x+y*y < 0.6 },
		"hyperbola": func(x, y float64) bool { return (x+0.1)*(y+0.1) > 0.27 },
		"wave":      func(x, y float64) bool { return y > 0.47+0.2*math.Sin(5*x) },
	} {
		onGridOf := func(side float64) func(Place) bool {
			return func(p Place) bool { return shape(p.X/side, p.Y/side) }
		}
		for added, advantage := range map[int]float64{60: 2.5, 175: 5} {
			refined := NewGrid(5, 5)
			refine(refined, onGridOf(4), added)
			n := int(math.Ceil(math.Sqrt(advantage * float64(len(refined.Places)))))
			ours, theirs := misplaced(refined, 4, onGridOf(4)), misplaced(NewGrid(n, n), float64(n-1), onGridOf(float64(n-1)))
			t.Logf("%s: %d places misplace %.4f, and %d of a grid %.4f", name, len(refined.Places), ours, n*n, theirs)
			if ours > theirs {
				t.Fail()
			}
		}
	}
}
