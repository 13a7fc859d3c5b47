package theory

import (
	"context"
	"math/cmplx"
)

// covariance gives the cross-spectra of x, where A x is independent noise, for the pairs that A's pattern
// holds. It never forms the whole inverse of A, and so costs a few factorisations however sparse A is. This is
// the recursion of Takahashi for selected elements of an inverse, carried over to the noise.
type covariance struct {
	factors, inverse *sparse
	// Both are Hermitian, and only their upper elements are filled in.
	noise, result *sparse
	reach         []complex128 // scratch
}

func newCovariance(factors *sparse) *covariance {
	return &covariance{factors, factors.newSparse(), factors.newSparse(), factors.newSparse(), make([]complex128, len(factors.rank))}
}

// solve takes the power of each row's noise. The factors must be those of A.
func (c *covariance) solve(ctx context.Context, power func(row int) float64) {
	c.noise.clear()
	for i, k := range c.noise.rank {
		c.noise.diagonal[k] = complex(power(i), 0)
	}
	for k := range c.noise.diagonal {
		c.eliminate(k)
	}
	for k := len(c.noise.diagonal) - 1; k >= 0 && ctx.Err() == nil; k-- {
		c.substitute(k)
	}
}

// eliminate passes the noise of row k on to the later rows, and keeps its covariance with what they then have.
func (c *covariance) eliminate(k int) {
	m := c.factors
	later, factors, own := m.later(k), m.entriesOf(k), c.noise.entriesOf(k)
	for a := len(later) - 1; a >= 0; a-- {
		i, lower, before := later[a], factors[a].lower, own[a].upper
		own[a].upper -= c.noise.diagonal[k] * cmplx.Conj(lower)
		c.noise.diagonal[i] -= complex(real(lower*own[a].upper+before*lower), 0)
		rest, restFactors, target := own[a+1:], factors[a+1:], c.noise.entriesOf(i)
		for b, at := range m.locate(i, later[a+1:], m.scratch) {
			target[at].upper -= lower*rest[b].upper + cmplx.Conj(before*restFactors[b].lower)
		}
	}
}

// substitute finds the elements of the inverse and of the result in row and column k, from those of the later unknowns.
func (c *covariance) substitute(k int) {
	m := c.factors
	later, factors, noise := m.later(k), m.entriesOf(k), c.noise.entriesOf(k)
	inverse, result, reach := c.inverse.entriesOf(k), c.result.entriesOf(k), c.reach[:len(later)]
	clear(inverse)
	clear(result)
	clear(reach) // the covariance of row k's noise with each later unknown
	for a, i := range later {
		f, own := factors[a], noise[a].upper
		upper, lower := inverse[a].upper-f.upper*c.inverse.diagonal[i], inverse[a].lower-f.lower*c.inverse.diagonal[i]
		reached, sum := reach[a]+own*cmplx.Conj(c.inverse.diagonal[i]), result[a].upper-f.upper*c.result.diagonal[i]
		inverseOfI, resultOfI := c.inverse.entriesOf(i), c.result.entriesOf(i)
		for b, at := range m.locate(i, later[a+1:], m.scratch) {
			b += a + 1
			g, x, other := inverseOfI[at], resultOfI[at].upper, factors[b]
			upper -= other.upper * g.lower
			lower -= other.lower * g.upper
			reached += noise[b].upper * cmplx.Conj(g.upper)
			sum -= other.upper * cmplx.Conj(x)
			inverse[b].upper -= f.upper * g.upper
			inverse[b].lower -= f.lower * g.lower
			reach[b] += own * cmplx.Conj(g.lower)
			result[b].upper -= f.upper * x
		}
		inverse[a], reach[a], result[a].upper = mirrored{upper, lower}, reached, sum
	}
	pivot := 1 / m.diagonal[k]
	diagonal, withNoise, rest := pivot, c.noise.diagonal[k]*pivot, complex(0, 0)
	for a, f := range factors {
		result[a].upper += reach[a] * pivot
		diagonal -= f.upper * inverse[a].lower
		withNoise -= f.upper * cmplx.Conj(reach[a])
		rest += cmplx.Conj(f.upper) * result[a].upper
	}
	c.inverse.diagonal[k], c.result.diagonal[k] = diagonal, complex(real(withNoise*cmplx.Conj(pivot)-rest), 0)
}

// at returns the mean of Xi · conj(Xj), for a pair that the pattern holds.
func (c *covariance) at(row, column int) complex128 {
	i, j := c.result.rank[row], c.result.rank[column]
	switch {
	case i == j:
		return c.result.diagonal[i]
	case i < j:
		return c.result.entries[c.result.entry(i, j)].upper
	}
	return cmplx.Conj(c.result.entries[c.result.entry(j, i)].upper)
}
