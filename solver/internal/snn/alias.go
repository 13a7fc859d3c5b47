package snn

import "math/bits"

// alias draws from a discrete distribution in constant time, by the alias method (Walker 1977; Vose 1991).
type alias []aliasColumn

type aliasColumn struct {
	keep  uint64 // the column's own outcome is drawn below this
	other uint32
}

// newAlias uses up the probabilities, which sum to 1.
func newAlias(probabilities []float64) alias {
	a := make(alias, len(probabilities))
	var small, large []uint32
	classify := func(i uint32) {
		if probabilities[i] < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for i := range probabilities {
		probabilities[i] *= float64(len(probabilities))
		a[i].other = uint32(i)
		classify(uint32(i))
	}
	for len(small) > 0 && len(large) > 0 {
		short, tall := small[len(small)-1], large[len(large)-1]
		small, large = small[:len(small)-1], large[:len(large)-1]
		a[short] = aliasColumn{keep: uint64(probabilities[short] * 0x1p64), other: tall}
		probabilities[tall] = (probabilities[tall] - 1) + probabilities[short]
		classify(tall)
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
