package kernel

import (
	"math"
	"math/bits"

	"github.com/mesosweep/mesosweep/solver/internal/stream"
)

// MaxNormal bounds the size of the normal variates.
const MaxNormal = 6.6

// Noise is Lanes independent xoshiro128++ generators (Blackman and Vigna 2021),
// by word and lane. No lane may be all zero.
type Noise [4][Lanes]uint32

// The constants of the Box-Muller transform.
const (
	sqrtHalfBits = 0x3f3504f3
	signBit      = 1 << 31
	twoLn2       = 2 * math.Ln2
	eighthTurn   = math.Pi / 4 / (1 << 31)
)

// NewNoise seeds the vector generator from a scalar one.
func NewNoise(random *stream.Source) (n Noise) {
	for word := range n {
		for lane := range n[word] {
			n[word][lane] = uint32(random.Uint64())
		}
	}
	return n
}

func (n *Noise) next(lane int) uint32 {
	s0, s1, s2, s3 := n[0][lane], n[1][lane], n[2][lane], n[3][lane]
	result := bits.RotateLeft32(s0+s3, 7) + s0
	s2 ^= s0
	s3 ^= s1
	n[0][lane], n[1][lane], n[2][lane], n[3][lane] = s0^s3, s1^s2, s2^s1<<9, bits.RotateLeft32(s3, 11)
	return result
}

// Normals fills dst, whose length is a multiple of Batch, with standard normal variates.
func (n *Noise) Normals(dst []float32) {
	if Vector {
		normalsAVX2(n, dst)
	} else {
		normalsGo(n, dst)
	}
}

// normalsGo is the Box-Muller transform. The radius takes 30 random bits, so the tails are right out
// to 6.5 standard deviations.
func normalsGo(n *Noise, dst []float32) {
	for ; len(dst) >= Batch; dst = dst[Batch:] {
		for lane := range Lanes {
			r := radius(n.next(lane))
			cos, sin := direction(n.next(lane))
			dst[lane], dst[Lanes+lane] = r*cos, r*sin
		}
	}
}

// radius returns √(−2 ln u) for u = m · 2^(e−31), with ln m = 2 artanh((m − 1)/(m + 1)) as a series.
func radius(random uint32) float32 {
	u := int32(math.Float32bits(float32(int32(random>>1 | 1))))
	e := (u - sqrtHalfBits) >> 23
	m := math.Float32frombits(uint32(u - e<<23))
	s := (m - 1) / (m + 1)
	q := s * s
	series := float32(q*(4.0/7)) + 4.0/5
	series = float32(series*q) + 4.0/3
	series = float32(series*q) + 4
	return sqrt(float32(float32(31-e)*twoLn2) - float32(series*s))
}

// direction doubles an angle within ±π/4 and mirrors it by the top bit. The result has unit length
// whatever the error of the series for the sine.
func direction(random uint32) (cos, sin float32) {
	angle := float32(int32(random<<1)) * eighthTurn
	q := angle * angle
	series := float32(q*(-1.0/5040)) + 1.0/120
	series = float32(series*q) + -1.0/6
	series = float32(series*q) + 1
	s := float32(series * angle)
	sinSquared := float32(s * s)
	cosSquared := 1 - sinSquared
	return math.Float32frombits(math.Float32bits(cosSquared-sinSquared) ^ random&signBit), (s + s) * sqrt(cosSquared)
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
