package snn

import "math/bits"

// alias draws from a discrete distribution in constant time, by Walker's method.
type alias []column

type column struct {
	keep  uint64 // the column's own outcome is drawn below this
	other uint32
}

// newAlias uses up the chances, which sum to 1.
func newAlias(chances []float64) alias {
	a := make(alias, len(chances))
	var small, large []uint32
	file := func(i uint32) {
		if chances[i] < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for i := range chances {
		chances[i] *= float64(len(chances))
		a[i].other = uint32(i)
		file(uint32(i))
	}
	for len(small) > 0 && len(large) > 0 {
		poor, rich := small[len(small)-1], large[len(large)-1]
		small, large = small[:len(small)-1], large[:len(large)-1]
		a[poor] = column{keep: uint64(chances[poor] * 0x1p64), other: rich}
		chances[rich] = (chances[rich] - 1) + chances[poor]
		file(rich)
	}
	return a
}

// draw turns 64 random bits into an outcome.
func (a alias) draw(random uint64) uint32 {
	i, rest := bits.Mul64(random, uint64(len(a)))
	c := a[i]
	_, own := bits.Sub64(rest, c.keep, 0) // a branch here would be mispredicted half the time
	return c.other ^ (c.other^uint32(i))&-uint32(own)
}
