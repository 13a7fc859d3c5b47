package recording

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// interval is a run of bins. Its end lies beyond it.
type interval struct{ first, end int64 }

func (i interval) length() int64 { return i.end - i.first }

// intervals are in order, and neither overlap nor touch.
type intervals []interval

// always has ends that are far from overflowing.
var always = interval{math.MinInt64 / 4, math.MaxInt64 / 4}

// union puts any intervals in order, and joins those that overlap or touch.
func union(parts []interval) (joined intervals) {
	for _, i := range slices.SortedFunc(slices.Values(parts), func(a, b interval) int { return cmp.Compare(a.first, b.first) }) {
		if last := len(joined) - 1; last >= 0 && i.first <= joined[last].end {
			joined[last].end = max(joined[last].end, i.end)
		} else if i.length() > 0 {
			joined = append(joined, i)
		}
	}
	return joined
}

// from returns those that end after a bin begins.
func (all intervals) from(bin int64) intervals {
	return all[sort.Search(len(all), func(at int) bool { return all[at].end > bin }):]
}

func (all intervals) contains(bin int64) bool {
	later := all.from(bin)
	return len(later) > 0 && later[0].first <= bin
}

func (all intervals) intersect(others ...interval) (common intervals) {
	for _, other := range others {
		for _, i := range all.from(other.first) {
			if i.first >= other.end || other.length() <= 0 {
				break
			}
			common = append(common, interval{max(i.first, other.first), min(i.end, other.end)})
		}
	}
	return common
}

func (all intervals) complement() (rest intervals) {
	first := always.first
	for _, i := range all {
		rest, first = append(rest, interval{first, i.first}), i.end
	}
	return append(rest, interval{first, always.end})
}

func (all intervals) length() (bins int64) {
	for _, i := range all {
		bins += i.length()
	}
	return bins
}

// span is the lowest and the highest of some numbers.
type span struct{ first, last int64 }

var emptySpan = span{math.MaxInt64, math.MinInt64}

func (s span) isEmpty() bool { return s.first > s.last }

func (s span) with(x int64) span { return span{min(s.first, x), max(s.last, x)} }

// overlaps reports whether more than a tenth of the shorter span lies within the other. The pieces of
// one recording may share their edges.
func (s span) overlaps(other span) bool {
	return 10*float64(min(s.last, other.last)-max(s.first, other.first)) > float64(min(s.last-s.first, other.last-other.first))
}
