package theory

import (
	"math"
	"math/cmplx"
)

// matrix is the system of a small network. It pivots, and its elimination skips zeros.
// gonum has no complex LU, and its real one rounds
// differently from processor to processor.
type matrix struct {
	rows   [][]complex128
	pivots []int
	ends   []int // after factorise: each row is zero from here on
	filled []int // scratch: the columns in which the pivot row is not zero
}

func newMatrix(n int) *matrix {
	return &matrix{rows: squareRows(n), pivots: make([]int, n), ends: make([]int, n)}
}

func squareRows(n int) [][]complex128 {
	rows, data := make([][]complex128, n), make([]complex128, n*n)
	for i := range rows {
		rows[i] = data[i*n : (i+1)*n : (i+1)*n]
	}
	return rows
}

func (m *matrix) clear() {
	for _, row := range m.rows {
		clear(row)
	}
}

func (m *matrix) add(row, column int, x complex128) { m.rows[row][column] += x }

func (m *matrix) factorise() product {
	determinant := product{mantissa: 1}
	for k := range m.rows {
		p, largest := k, 0.0
		for i := k; i < len(m.rows); i++ {
			if size := magnitude(m.rows[i][k]); size > largest {
				p, largest = i, size
			}
		}
		if m.pivots[k] = p; p != k {
			m.rows[k], m.rows[p] = m.rows[p], m.rows[k]
			determinant.times(-1)
		}
		pivot := m.rows[k]
		if largest == 0 {
			pivot[k] = 1e-100 // keeps what follows finite
		}
		determinant.times(pivot[k])
		m.eliminate(k)
	}
	return determinant
}

func (m *matrix) eliminate(k int) {
	pivot := m.rows[k]
	m.filled, m.ends[k] = m.filled[:0], k+1
	for j := k + 1; j < len(pivot); j++ {
		if pivot[j] != 0 {
			m.filled, m.ends[k] = append(m.filled, j), j+1
		}
	}
	inverse, dense := 1/pivot[k], 2*len(m.filled) > m.ends[k]-k
	for _, row := range m.rows[k+1:] {
		if row[k] == 0 {
			continue
		}
		row[k] *= inverse
		if dense {
			subtract(row[k+1:m.ends[k]], row[k], pivot[k+1:])
			continue
		}
		for _, j := range m.filled {
			row[j] -= row[k] * pivot[j]
		}
	}
}

// solve replaces the rows of b by those of the factorised matrix's inverse times b.
func (m *matrix) solve(b [][]complex128) {
	for k, p := range m.pivots {
		b[k], b[p] = b[p], b[k]
	}
	for i, row := range m.rows {
		for j, factor := range row[:i] {
			if factor != 0 {
				subtract(b[i], factor, b[j])
			}
		}
	}
	for i := len(b) - 1; i >= 0; i-- {
		for j := i + 1; j < m.ends[i]; j++ {
			if factor := m.rows[i][j]; factor != 0 {
				subtract(b[i], factor, b[j])
			}
		}
		inverse := 1 / m.rows[i][i]
		for j := range b[i] {
			b[i][j] *= inverse
		}
	}
}

func (m *matrix) solveReal(element func(i int) float64) []float64 {
	column, solution := make([][]complex128, len(m.rows)), make([]float64, len(m.rows))
	for i := range column {
		column[i] = []complex128{complex(element(i), 0)}
	}
	m.solve(column)
	for i := range column {
		solution[i] = real(column[i][0])
	}
	return solution
}

// subtract takes factor · x from y.
func subtract(y []complex128, factor complex128, x []complex128) {
	x = x[:len(y)]
	for j := range y {
		y[j] -= factor * x[j]
	}
}

// product is mantissa · 2^exponent: a product of many factors that cannot overflow.
type product struct {
	mantissa complex128
	exponent int
}

func (p *product) times(z complex128) {
	p.mantissa *= z
	if size := magnitude(p.mantissa); size > 0x1p50 || size < 0x1p-50 {
		_, exponent := math.Frexp(size)
		p.mantissa = complex(math.Ldexp(real(p.mantissa), -exponent), math.Ldexp(imag(p.mantissa), -exponent))
		p.exponent += exponent
	}
}

func (p product) log() complex128 {
	return cmplx.Log(p.mantissa) + complex(float64(p.exponent)*math.Ln2, 0)
}
