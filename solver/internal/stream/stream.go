// Package stream derives independent random streams from one seed.
package stream

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/bits"
)

// Seed returns 256 bits that depend on the user's seed, the replica, what the stream is for and
// its index within that purpose, and on nothing else.
func Seed(seed uint64, replica int, purpose string, index int) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "%d/%d/%s/%d", seed, replica, purpose, index))
}

// Source is a SplitMix64 generator (Steele, Lea and Flood 2014). Unlike those of math/rand, it is
// inlined, and all of its state that changes is one number.
type Source struct {
	Counter   uint64
	increment uint64 // odd, and particular to the stream
}

// NewSource returns the generator for a result of Seed.
func NewSource(seed [32]byte) Source {
	return newSource(binary.LittleEndian.Uint64(seed[:]), binary.LittleEndian.Uint64(seed[8:]))
}

func newSource(counter, increment uint64) Source {
	// An increment with long runs of equal bits mixes poorly. The test and the remedy are the authors'.
	if bits.OnesCount64(increment^increment>>1) < 24 {
		increment ^= 0xaaaaaaaaaaaaaaaa
	}
	return Source{counter, increment | 1}
}

// Split returns an independent generator.
func (s *Source) Split() Source { return newSource(s.Uint64(), s.Uint64()) }

// Skip returns the generator as it will be after so many draws.
func (s *Source) Skip(draws uint64) Source { return Source{s.Counter + draws*s.increment, s.increment} }

// Uint64 returns 64 random bits.
func (s *Source) Uint64() uint64 {
	s.Counter += s.increment
	z := (s.Counter ^ s.Counter>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uniform returns a number strictly between 0 and 1.
func (s *Source) Uniform() float64 { return (float64(int64(s.Uint64()>>12)) + 0.5) * 0x1p-52 }

// IntN returns one of the integers from 0 to n − 1.
func (s *Source) IntN(n int) int {
	i, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(i)
}
