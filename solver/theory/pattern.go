package theory

import (
	"math/bits"
	"slices"
)

// pattern says where the LU factors of a sparse matrix have entries. It is symmetric, and its unknowns are
// numbered in the order in which they are eliminated.
type pattern struct {
	rank   []int // the number of each of the caller's unknowns
	starts []int // the entries of unknown k are those from starts[k] to starts[k+1]
	others []int // of each entry: the later unknown that it joins, in rising order
	count  []int // 0, 1, 2, …
}

// newPattern takes the pairs of unknowns that act on each other. It always eliminates the one with the fewest
// neighbours (minimum degree), so that a ring stays a ring, and local populations go before those that join regions.
func newPattern(n int, pairs func(join func(i, j int))) *pattern {
	neighbours, degrees := make([]bitset, n), make([]int, n)
	for i := range neighbours {
		neighbours[i] = make(bitset, (n+63)/64)
	}
	pairs(func(i, j int) {
		if i != j {
			neighbours[i].add(j)
			neighbours[j].add(i)
		}
	})
	for i, set := range neighbours {
		degrees[i] = set.size()
	}
	p := &pattern{rank: make([]int, n), starts: []int{0}}
	for k := range n {
		next := slices.Index(degrees, slices.Min(degrees))
		joined := neighbours[next].members()
		for _, i := range joined {
			for word, set := range neighbours[next] {
				neighbours[i][word] |= set
			}
			neighbours[i].remove(i)
			neighbours[i].remove(next)
			degrees[i] = neighbours[i].size()
		}
		p.rank[next], degrees[next] = k, n
		p.others = append(p.others, joined...)
		p.starts, p.count = append(p.starts, len(p.others)), append(p.count, k)
	}
	for e, i := range p.others {
		p.others[e] = p.rank[i]
	}
	for k := range n {
		slices.Sort(p.later(k))
	}
	return p
}

// later returns the unknowns that k is joined to when its turn comes. Its elimination joins them all to each other.
func (p *pattern) later(k int) []int { return p.others[p.starts[k]:p.starts[k+1]] }

// entry returns the index of the entry that joins k to a later unknown.
func (p *pattern) entry(k, later int) int {
	at, _ := slices.BinarySearch(p.later(k), later)
	return p.starts[k] + at
}

// locate returns where some of the unknowns that k is joined to lie among them all. It may use the scratch space.
func (p *pattern) locate(k int, some, scratch []int) []int {
	all := p.later(k)
	if len(all) == len(some) {
		return p.count[:len(some)]
	}
	at := 0
	for i, wanted := range some {
		for all[at] != wanted {
			at++
		}
		scratch[i] = at
	}
	return scratch[:len(some)]
}

type bitset []uint64

func (s bitset) add(i int)    { s[i/64] |= 1 << (i % 64) }
func (s bitset) remove(i int) { s[i/64] &^= 1 << (i % 64) }

func (s bitset) size() (size int) {
	for _, word := range s {
		size += bits.OnesCount64(word)
	}
	return size
}

func (s bitset) members() (list []int) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			list = append(list, 64*i+bits.TrailingZeros64(word))
		}
	}
	return list
}
