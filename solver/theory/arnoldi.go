package theory

import (
	"math"
	"math/rand/v2"
)

// dominantEigenvalue estimates the largest eigenvalue of A⁻¹ B by Arnoldi's method, from so many products. A is
// factorised. Gonum finds eigenvalues only of real, dense matrices.
func dominantEigenvalue(a, b *sparse, products int) complex128 {
	n := len(a.rank)
	random, next := rand.New(rand.NewPCG(1, 1)), make([]complex128, n)
	for i := range next {
		next[i] = complex(random.Float64()-0.25, random.Float64()-0.5)
	}
	normalise(next)
	var basis [][]complex128
	projected := squareRows(min(products, n))
	for k := range projected {
		basis, next = append(basis, next), make([]complex128, n)
		b.multiply(next, basis[k])
		a.solve(next)
		before := math.Sqrt(real(innerProduct(next, next)))
		for range 2 { // once leaves rounding errors that look like further eigenvalues
			for i, v := range basis {
				part := innerProduct(next, v)
				subtract(next, part, v)
				projected[i][k] += part
			}
		}
		length := normalise(next)
		if exhausted := !(length > 1e-9*before); exhausted || k == len(projected)-1 {
			break
		}
		projected[k+1][k] = complex(length, 0)
	}
	return largestEigenvalue(projected)
}

// normalise returns the length that the vector had.
func normalise(v []complex128) float64 {
	length := math.Sqrt(real(innerProduct(v, v)))
	for i := range v {
		v[i] = scale(1/length, v[i])
	}
	return length
}

// largestEigenvalue squares a small matrix until only that eigenvalue is left in it, and takes the Rayleigh quotient.
func largestEigenvalue(m [][]complex128) (value complex128) {
	const squarings = 12
	power := m
	for range squarings {
		if power, _ = scaledSquare(power); power == nil {
			return 0
		}
	}
	var size float64
	product := make([]complex128, len(m))
	for _, row := range power { // each is a left eigenvector
		clear(product)
		for j, x := range row {
			subtract(product, -x, m[j])
		}
		value, size = value+innerProduct(product, row), size+real(innerProduct(row, row))
	}
	return scale(1/size, value)
}

// scaledSquare returns the square of a matrix over the sum of its squared elements, and that sum. It is nil for zero.
func scaledSquare(m [][]complex128) (square [][]complex128, size float64) {
	for _, row := range m {
		for _, x := range row {
			size += norm(x)
		}
	}
	if size == 0 {
		return nil, 0
	}
	square = squareRows(len(m))
	for i, row := range m {
		for j, x := range row {
			subtract(square[i], scale(-1/size, x), m[j])
		}
	}
	return square, size
}
