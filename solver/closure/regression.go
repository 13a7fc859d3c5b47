package closure

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// regression is the least-squares problem of one target, with a standard normal prior on each
// coefficient. Its columns are the direct term, if there is one, and then a cosine and a sine for each candidate.
type regression struct {
	columns [][]float64
	fixed   int         // the columns that every fit uses
	squares []float64   // by column: its product with itself,
	pairs   []float64   // with the column before it,
	right   []float64   // and with the values
	dots    [][]float64 // of each column that a fit has used, with all
}

// shapesOf returns the transforms of each candidate's cosine and sine in the bands.
func shapesOf(candidates []model.Mode, bands []band) (shapes [][]complex128) {
	for _, candidate := range candidates {
		for _, mode := range []model.Mode{scaled(candidate, 1, 0), scaled(candidate, 0, 1)} {
			filter, shape := model.Filter{Modes: []model.Mode{mode}}, make([]complex128, len(bands))
			for i, b := range bands {
				shape[i] = filter.Transform(b.s())
			}
			shapes = append(shapes, shape)
		}
	}
	return shapes
}

func newRegression(t target, shapes [][]complex128) *regression {
	values, scale := make([]float64, 0, 2*len(t.mean)), make([]complex128, len(t.mean))
	for i, mean := range t.mean {
		weight := math.Sqrt(2 / t.variance[i])
		values, scale[i] = append(values, weight*real(mean), weight*imag(mean)), complex(weight, 0)*t.scale[i]
	}
	r := new(regression)
	if t.direct {
		r.fixed, shapes = 1, slices.Concat([][]complex128{slices.Repeat([]complex128{1}, len(scale))}, shapes)
	}
	for _, shape := range shapes {
		column := make([]float64, 0, len(values))
		for i, z := range shape {
			z *= scale[i]
			column = append(column, real(z), imag(z))
		}
		r.columns = append(r.columns, column)
		r.squares, r.pairs = append(r.squares, portable.Dot(column, column)), append(r.pairs, portable.Dot(column, r.columns[max(len(r.columns)-2, 0)]))
	}
	r.right, r.dots = r.products(values), make([][]float64, len(r.columns))
	return r
}

// products returns that of each column with a vector. Four sums at a time need not wait for one another.
func (r *regression) products(vector []float64) []float64 {
	sums := make([]float64, len(r.columns))
	for i := 0; i < len(sums); i += 4 {
		i = min(i, len(sums)-4)
		a, b, c, d := r.columns[i][:len(vector)], r.columns[i+1][:len(vector)], r.columns[i+2][:len(vector)], r.columns[i+3][:len(vector)]
		var withA, withB, withC, withD float64
		for k, x := range vector {
			withA, withB, withC, withD = withA+a[k]*x, withB+b[k]*x, withC+c[k]*x, withD+d[k]*x
		}
		sums[i], sums[i+1], sums[i+2], sums[i+3] = withA, withB, withC, withD
	}
	return sums
}

const maxColumns = 1 + 2*maxModes

// fit is Cholesky's factor of the normal equations of some columns. Trying a further column takes one more row of it.
type fit struct {
	*regression
	used      []int
	factor    [maxColumns][maxColumns]float64
	projected [maxColumns]float64 // the values' part along each column that the earlier ones leave
}

// fit uses the direct term and the chosen candidates.
func (r *regression) fit(chosen []int) *fit {
	f := &fit{regression: r}
	use := func(column int) {
		if r.dots[column] == nil {
			r.dots[column] = r.products(r.columns[column])
		}
		f.border(len(f.used), column)
		f.used = append(f.used, column)
	}
	for column := range r.fixed {
		use(column)
	}
	for _, candidate := range chosen {
		use(r.fixed + 2*candidate)
		use(r.fixed + 2*candidate + 1)
	}
	return f
}

// border fills in a column's row of the factor. A row beyond the first unused one is the sine of that one's cosine.
func (f *fit) border(at, column int) {
	row, square, right := &f.factor[at], f.squares[column]+1, f.right[column] // the 1 is the prior
	for j := range at {
		sum := f.pairs[column]
		if j < len(f.used) {
			sum = f.dots[f.used[j]][column]
		}
		for k, x := range f.factor[j][:j] {
			sum -= row[k] * x
		}
		row[j] = sum / f.factor[j][j]
		square, right = square-row[j]*row[j], right-row[j]*f.projected[j]
	}
	row[at] = math.Sqrt(square)
	f.projected[at] = right / row[at]
}

// gain returns by how much a further candidate would lower the sum of squares.
func (f *fit) gain(candidate int) float64 {
	at := len(f.used)
	f.border(at, f.fixed+2*candidate)
	f.border(at+1, f.fixed+2*candidate+1)
	return f.projected[at]*f.projected[at] + f.projected[at+1]*f.projected[at+1]
}

// coefficients returns those of the columns that are used.
func (f *fit) coefficients() []float64 {
	x := slices.Clone(f.projected[:len(f.used)])
	for i := len(x) - 1; i >= 0; i-- {
		for j := i + 1; j < len(x); j++ {
			x[i] -= f.factor[j][i] * x[j]
		}
		x[i] /= f.factor[i][i]
	}
	return x
}
