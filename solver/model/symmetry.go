package model

import (
	"reflect"
	"slices"
)

// Interchangeable returns the sets of two or more populations that the model cannot tell apart: swapping any
// two of a set gives the same network. Each lists their indices in rising order.
func (n Network) Interchangeable() [][]int {
	index := make(map[string]int, len(n.Populations))
	for i, p := range n.Populations {
		index[p.Name] = i
	}
	between := map[[2]int][]Projection{}
	neighbours := make([][]int, len(n.Populations))
	for _, p := range n.Projections {
		from, to := index[p.From], index[p.To]
		p.From, p.To = "", ""
		between[[2]int{from, to}] = append(between[[2]int{from, to}], p)
		neighbours[from], neighbours[to] = append(neighbours[from], to), append(neighbours[to], from)
	}
	canSwap := func(a, b int) bool {
		swapped := func(i int) int {
			switch i {
			case a:
				return b
			case b:
				return a
			}
			return i
		}
		alike := func(from, to int) bool {
			return sameElements(between[[2]int{from, to}], between[[2]int{swapped(from), swapped(to)}])
		}
		first, second := n.Populations[a], n.Populations[b]
		first.Name, first.Region = second.Name, second.Region
		return len(neighbours[a]) == len(neighbours[b]) &&
			!slices.ContainsFunc(neighbours[a], func(other int) bool { return !alike(a, other) || !alike(other, a) }) && reflect.DeepEqual(first, second)
	}
	var sets [][]int
	for i := range n.Populations {
		if known := slices.IndexFunc(sets, func(set []int) bool { return canSwap(set[0], i) }); known >= 0 {
			sets[known] = append(sets[known], i)
		} else {
			sets = append(sets, []int{i})
		}
	}
	return slices.DeleteFunc(sets, func(set []int) bool { return len(set) < 2 })
}

// sameElements ignores the order.
func sameElements(a, b []Projection) bool {
	if len(a) != len(b) {
		return false
	}
	b = slices.Clone(b)
	for _, p := range a {
		i := slices.Index(b, p)
		if i < 0 {
			return false
		}
		b = slices.Delete(b, i, i+1)
	}
	return true
}
