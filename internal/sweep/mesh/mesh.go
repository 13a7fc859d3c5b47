// Package mesh joins the points of a campaign to their neighbours, in one or two parameters. The
// points are a grid and those that were added within it. Refinement looks along the mesh's edges for
// changes, and a phase diagram interpolates over its triangles.
package mesh

import (
	"cmp"
	"math"
	"slices"
)

// Resolution is the finest step between two places. As a power of two, it keeps the geometry exact.
const Resolution = 1.0 / 1024

// Place is a position in steps of the grid. In one parameter, Y is 0.
type Place struct{ X, Y float64 }

func (p Place) minus(q Place) Place   { return Place{p.X - q.X, p.Y - q.Y} }
func (p Place) cross(q Place) float64 { return p.X*q.Y - p.Y*q.X }
func (p Place) squared() float64      { return p.X*p.X + p.Y*p.Y }

func (p Place) snapped() Place {
	return Place{math.Round(p.X/Resolution) * Resolution, math.Round(p.Y/Resolution) * Resolution}
}

// Mesh is a Delaunay triangulation or, in one parameter, a row of places.
type Mesh struct {
	Places    []Place
	triangles [][3]int // anticlockwise
}

// NewGrid returns the mesh of a grid, whose places are numbered row by row.
func NewGrid(columns, rows int) *Mesh {
	m := &Mesh{}
	for y := range rows {
		for x := range columns {
			if at := len(m.Places); x > 0 && y > 0 {
				below := at - columns
				m.triangles = append(m.triangles, [3]int{below - 1, below, at}, [3]int{below - 1, at, at - 1})
			}
			m.Places = append(m.Places, Place{float64(x), float64(y)})
		}
	}
	return m
}

// Insert adds a place within the grid, and returns its number. It follows Bowyer and Watson (Comput. J.
// 24, 162 and 167, 1981): the triangles whose circumcircles hold the place give way to a fan around it.
func (m *Mesh) Insert(p Place) int {
	p = p.snapped()
	if known := slices.Index(m.Places, p); known >= 0 {
		return known
	}
	added := len(m.Places)
	m.Places = append(m.Places, p)
	var edges [][2]int // of the removed triangles
	m.triangles = slices.DeleteFunc(m.triangles, func(t [3]int) bool {
		a, b, c := m.Places[t[0]].minus(p), m.Places[t[1]].minus(p), m.Places[t[2]].minus(p)
		inCircle := a.squared()*b.cross(c)+b.squared()*c.cross(a)+c.squared()*a.cross(b) > 0
		if inCircle {
			edges = append(edges, [2]int{t[0], t[1]}, [2]int{t[1], t[2]}, [2]int{t[2], t[0]})
		}
		return inCircle
	})
	for _, edge := range edges {
		isInner := slices.Contains(edges, [2]int{edge[1], edge[0]})
		hasArea := m.Places[edge[0]].minus(p).cross(m.Places[edge[1]].minus(p)) > 0 // unless p lies on the grid's rim
		if !isInner && hasArea {
			m.triangles = append(m.triangles, [3]int{edge[0], edge[1], added})
		}
	}
	return added
}

// Edges returns each pair of neighbours once, in a fixed order.
func (m *Mesh) Edges() (edges [][2]int) {
	if len(m.triangles) == 0 {
		row := make([]int, len(m.Places))
		for i := range row {
			row[i] = i
		}
		slices.SortFunc(row, func(a, b int) int { return cmp.Compare(m.Places[a].X, m.Places[b].X) })
		for i := 1; i < len(row); i++ {
			edges = append(edges, [2]int{row[i-1], row[i]})
		}
		return edges
	}
	for _, t := range m.triangles {
		for i, from := range t {
			to := t[(i+1)%3]
			edges = append(edges, [2]int{min(from, to), max(from, to)})
		}
	}
	slices.SortFunc(edges, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(edges)
}

// Middle returns the place half way between two others.
func (m *Mesh) Middle(a, b int) Place {
	return Place{(m.Places[a].X + m.Places[b].X) / 2, (m.Places[a].Y + m.Places[b].Y) / 2}.snapped()
}

// Bisect returns up to limit new places: the middles of the longest edges along which something
// changes. Change weighs an edge from 0, for none, to 1. Shorter edges are left to a later call, which
// will know the results at these places.
func (m *Mesh) Bisect(change func(a, b int) float64, limit int) (added []Place) {
	type candidate struct {
		middle         Place
		length, weight float64
	}
	var candidates []candidate
	for _, edge := range m.Edges() {
		a, b := m.Places[edge[0]], m.Places[edge[1]]
		length := math.Sqrt(a.minus(b).squared())
		if weight := length * change(edge[0], edge[1]); weight > 0 && length >= 2*Resolution {
			candidates = append(candidates, candidate{m.Middle(edge[0], edge[1]), length, weight})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.weight, a.weight) })
	const similar = 0.75 // above 1/√2, so that the diagonals of a square grid go before its sides
	for _, c := range candidates {
		if len(added) == limit || c.weight < similar*candidates[0].weight {
			break
		}
		// A new place within the circle on this edge will probably take the edge away.
		if !slices.ContainsFunc(added, func(p Place) bool { return p.minus(c.middle).squared() < c.length*c.length/4 }) {
			added = append(added, c.middle)
		}
	}
	return added
}

// Sample calls each for every crossing of the rising xs and ys, with the corners of a triangle around it
// and their weights in a linear interpolation. On an edge it may be called for both triangles.
func (m *Mesh) Sample(xs, ys []float64, each func(column, row int, corners [3]int, weights [3]float64)) {
	const rounding = 1e-9
	for _, t := range m.triangles {
		a, b, c := m.Places[t[0]], m.Places[t[1]], m.Places[t[2]]
		area := b.minus(a).cross(c.minus(a))
		firstColumn, _ := slices.BinarySearch(xs, min(a.X, b.X, c.X))
		firstRow, _ := slices.BinarySearch(ys, min(a.Y, b.Y, c.Y))
		for row := firstRow; row < len(ys) && ys[row] <= max(a.Y, b.Y, c.Y); row++ {
			for column := firstColumn; column < len(xs) && xs[column] <= max(a.X, b.X, c.X); column++ {
				p := Place{xs[column], ys[row]}
				a, b, c := a.minus(p), b.minus(p), c.minus(p)
				if weights := [3]float64{b.cross(c) / area, c.cross(a) / area, a.cross(b) / area}; slices.Min(weights[:]) > -rounding {
					each(column, row, t, weights)
				}
			}
		}
	}
}
