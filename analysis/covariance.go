package analysis

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// covarianceBlock is how many samples are multiplied at once. A thousand traces of that length fit the processor's cache.
const covarianceBlock = 128

// Covariance pools the correlations of several traces that were recorded together. It takes each replica in
// pieces, and removes that replica's own means. Where the pieces are cut makes no difference.
type Covariance struct {
	products blas64.Symmetric // about each replica's means; only its upper triangle is kept
	samples  int

	// The replica that is being written. Its first samples are taken off all others, so that little cancels later.
	block       blas64.General
	first, sums []float64
	written     int
}

// NewCovariance returns an estimator for that many traces.
func NewCovariance(traces int) *Covariance {
	return &Covariance{
		products: blas64.Symmetric{Uplo: blas.Upper, N: traces, Stride: traces, Data: make([]float64, traces*traces)},
		block:    blas64.General{Rows: traces, Stride: covarianceBlock, Data: make([]float64, traces*covarianceBlock)},
		first:    make([]float64, traces), sums: make([]float64, traces),
	}
}

// Write takes in the next samples of the current replica: equally many for every trace.
func (c *Covariance) Write(pieces [][]float64) {
	for from := 0; from < len(pieces[0]); {
		count := min(covarianceBlock-c.block.Cols, len(pieces[0])-from)
		for i, piece := range pieces {
			if c.written == 0 {
				c.first[i] = piece[from]
			}
			row, sum := c.block.Data[i*covarianceBlock+c.block.Cols:], c.sums[i]
			for j, x := range piece[from : from+count] {
				row[j] = x - c.first[i]
				sum += row[j]
			}
			c.sums[i] = sum
		}
		from, c.written, c.block.Cols = from+count, c.written+count, c.block.Cols+count
		if c.block.Cols == covarianceBlock {
			c.addBlock()
		}
	}
}

func (c *Covariance) addBlock() {
	blas64.Syrk(blas.NoTrans, 1, c.block, 1, c.products)
	c.block.Cols = 0
}

// End closes the current replica.
func (c *Covariance) End() {
	if c.written == 0 {
		return
	}
	c.addBlock()
	blas64.Syr(-1/float64(c.written), blas64.Vector{N: len(c.sums), Inc: 1, Data: c.sums}, c.products)
	clear(c.sums)
	c.samples, c.written = c.samples+c.written, 0
}

// Correlations returns Pearson's correlation of every two traces, over the replicas that have ended. It is NaN for
// a trace that holds a NaN, or whose standard deviation is at most the floor, which stands for its rounding errors.
func (c *Covariance) Correlations(floor float64) [][]float64 {
	n, products := c.products.N, c.products.Data
	scales, matrix := make([]float64, n), make([][]float64, n)
	for i := range n {
		scales[i], matrix[i] = math.NaN(), make([]float64, n)
		if squares := products[i*n+i]; squares > float64(c.samples)*floor*floor {
			scales[i] = 1 / math.Sqrt(squares)
		}
		for j := range i + 1 {
			matrix[i][j] = max(-1, min(products[j*n+i]*scales[i]*scales[j], 1))
			matrix[j][i] = matrix[i][j]
		}
	}
	return matrix
}
