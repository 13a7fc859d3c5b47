package theory

import "math/cmplx"

// system is a square linear system: a matrix for a small network, and a sparse one for a large network.
type system interface {
	clear()
	add(row, column int, x complex128)
	// factorise replaces the matrix by its LU factors and returns its determinant.
	factorise() product
	// solveReal solves the factorised system for one column of real numbers, if the matrix is real.
	solveReal(element func(i int) float64) []float64
}

// sparse is a complex matrix whose memory and work follow its pattern. It does not pivot, so it loses
// digits where a part of the network, taken alone, is just at a pole: six of them if that is within a millionth.
// Its methods take vectors in the pattern's order, but for those of system.
type sparse struct {
	*pattern
	diagonal []complex128
	entries  []mirrored
	scratch  []int
}

// mirrored holds the elements (k, i) and (i, k) of a matrix, for a later unknown i. In the factors, both
// are divided by the pivot of k.
type mirrored struct{ upper, lower complex128 }

func (p *pattern) newSparse() *sparse {
	n := len(p.rank)
	return &sparse{pattern: p, diagonal: make([]complex128, n), entries: make([]mirrored, len(p.others)), scratch: make([]int, n)}
}

func (m *sparse) entriesOf(k int) []mirrored { return m.entries[m.starts[k]:m.starts[k+1]] }

func (m *sparse) clear() {
	clear(m.diagonal)
	clear(m.entries)
}

func (m *sparse) add(row, column int, x complex128) {
	switch i, j := m.rank[row], m.rank[column]; {
	case i == j:
		m.diagonal[i] += x
	case i < j:
		m.entries[m.entry(i, j)].upper += x
	default:
		m.entries[m.entry(j, i)].lower += x
	}
}

// combine sets the matrix to x · a + y · b.
func (m *sparse) combine(x float64, a *sparse, y float64, b *sparse) {
	for k := range m.diagonal {
		m.diagonal[k] = scale(x, a.diagonal[k]) + scale(y, b.diagonal[k])
	}
	for e := range m.entries {
		m.entries[e] = mirrored{scale(x, a.entries[e].upper) + scale(y, b.entries[e].upper), scale(x, a.entries[e].lower) + scale(y, b.entries[e].lower)}
	}
}

// multiply sets y to the matrix times x.
func (m *sparse) multiply(y, x []complex128) {
	clear(y)
	for k, own := range x {
		sum, entries := m.diagonal[k]*own, m.entriesOf(k)
		for e, i := range m.later(k) {
			sum += entries[e].upper * x[i]
			y[i] += entries[e].lower * own
		}
		y[k] += sum
	}
}

func (m *sparse) factorise() product {
	determinant := product{mantissa: 1}
	for k := range m.diagonal {
		if m.diagonal[k] == 0 {
			m.diagonal[k] = 1e-100 // keeps what follows finite
		}
		determinant.times(m.diagonal[k])
		inverse, later, own := 1/m.diagonal[k], m.later(k), m.entriesOf(k)
		for a, i := range later {
			upper, lower := own[a].upper*inverse, own[a].lower*inverse
			m.diagonal[i] -= lower * own[a].upper
			own[a] = mirrored{upper, lower}
			rest, target := own[a+1:], m.entriesOf(i)
			for b, at := range m.locate(i, later[a+1:], m.scratch)[:len(rest)] {
				e := &target[at]
				e.upper -= lower * rest[b].upper
				e.lower -= upper * rest[b].lower
			}
		}
	}
	return determinant
}

// solve replaces x by the factorised matrix's inverse times x.
func (m *sparse) solve(x []complex128) {
	for k := range x {
		if own, entries := x[k], m.entriesOf(k); own != 0 {
			for e, i := range m.later(k) {
				x[i] -= entries[e].lower * own
			}
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		sum, entries := x[k]/m.diagonal[k], m.entriesOf(k)
		for e, i := range m.later(k) {
			sum -= entries[e].upper * x[i]
		}
		x[k] = sum
	}
}

// solveAdjoint is solve for the conjugate transpose.
func (m *sparse) solveAdjoint(x []complex128) {
	for k := range x {
		if own, entries := x[k], m.entriesOf(k); own != 0 {
			for e, i := range m.later(k) {
				x[i] -= cmplx.Conj(entries[e].upper) * own
			}
		}
	}
	for k := len(x) - 1; k >= 0; k-- {
		sum, entries := x[k]/cmplx.Conj(m.diagonal[k]), m.entriesOf(k)
		for e, i := range m.later(k) {
			sum -= cmplx.Conj(entries[e].lower) * x[i]
		}
		x[k] = sum
	}
}

func (m *sparse) solveReal(element func(i int) float64) []float64 {
	x, solution := make([]complex128, len(m.rank)), make([]float64, len(m.rank))
	for i, k := range m.rank {
		x[k] = complex(element(i), 0)
	}
	m.solve(x)
	for i, k := range m.rank {
		solution[i] = real(x[k])
	}
	return solution
}
