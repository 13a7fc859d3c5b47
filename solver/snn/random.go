package snn

import (
	"encoding/binary"
	"math/bits"

	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// source is a SplitMix64 generator. Unlike those of math/rand, it is inlined and its state is plain
// data: a counter, and an odd increment that is the stream's own.
type source struct{ counter, increment uint64 }

// seeder opens the random stream for a purpose.
type seeder struct {
	seed    uint64
	replica int
}

func (s seeder) open(purpose string, index int) source {
	seed := stream.Seed(s.seed, s.replica, "snn/"+purpose, index)
	return newSource(binary.LittleEndian.Uint64(seed[:]), binary.LittleEndian.Uint64(seed[8:]))
}

func newSource(counter, increment uint64) source {
	if bits.OnesCount64(increment^increment>>1) < 24 { // an increment with long runs of bits mixes poorly
		increment ^= 0xaaaaaaaaaaaaaaaa
	}
	return source{counter, increment | 1}
}

// split returns an independent generator.
func (r *source) split() source { return newSource(r.next(), r.next()) }

func (r *source) next() uint64 {
	r.counter += r.increment
	z := (r.counter ^ r.counter>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// uniform lies strictly between 0 and 1.
func (r *source) uniform() float64 { return (float64(int64(r.next()>>12)) + 0.5) * 0x1p-52 }

// below returns one of the integers from 0 to n − 1.
func (r *source) below(n int) int {
	i, _ := bits.Mul64(r.next(), uint64(n))
	return int(i)
}

// noise seeds the vector generator.
func (r *source) noise() (n kernel.Noise) {
	for word := range n {
		for lane := range n[word] {
			n[word][lane] = uint32(r.next())
		}
	}
	return n
}

// variates hands out the normal variates of a block's generator one at a time. What is left at the
// end of a step is dropped, so it is no part of the engine's state.
type variates struct {
	from *kernel.Noise
	left int
	pool [4 * kernel.Batch]float32
}

func (v *variates) normal() float64 {
	if v.left == 0 {
		v.from.Normals(v.pool[:])
		v.left = len(v.pool)
	}
	v.left--
	return float64(v.pool[v.left])
}

// exponential has mean 1.
func (v *variates) exponential() float64 {
	x, y := v.normal(), v.normal()
	return (x*x + y*y) / 2
}
