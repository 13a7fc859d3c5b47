//go:build !purego

package limits

// operationsPerRound is the number of AVX2 instructions in one round of multiplyAndAdd.
const operationsPerRound = 12

// multiplyAndAdd runs multiplications and additions that do not wait for one another.
func multiplyAndAdd(rounds int)
