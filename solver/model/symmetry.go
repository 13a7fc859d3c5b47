package model

import (
	"encoding/json"
	"hash/maphash"
	"reflect"
	"slices"
)

// Interchangeable returns the sets of two or more populations that the model cannot tell apart: swapping any
// two of a set gives the same network. Each lists their indices in rising order.
func (n Network) Interchangeable() [][]int {
	g := graphOf(n)
	var sets [][]int
	setOf, bySignature := make([]int, len(n.Populations)), map[uint64][]int{}
	for i := range n.Populations {
		// Two that are not connected must have the same signature, and two that are the same but for each other.
		candidates := slices.Clone(bySignature[g.signatures[i]])
		for _, other := range g.neighbours[i] {
			if other < i && g.signatures[i]-g.hashOfLinks(i, other) == g.signatures[other]-g.hashOfLinks(other, i) {
				candidates = append(candidates, other)
			}
		}
		if found := slices.IndexFunc(candidates, func(other int) bool { return g.canSwap(other, i) }); found >= 0 {
			setOf[i] = setOf[candidates[found]]
			sets[setOf[i]] = append(sets[setOf[i]], i)
		} else {
			setOf[i], sets = len(sets), append(sets, []int{i})
			bySignature[g.signatures[i]] = append(bySignature[g.signatures[i]], i)
		}
	}
	return slices.DeleteFunc(sets, func(set []int) bool { return len(set) < 2 })
}

// graph finds the few pairs of populations that are worth comparing by hashes, in a time linear in the projections.
type graph struct {
	Network
	seed       maphash.Seed
	between    map[[2]int]edge // by source and target
	neighbours [][]int         // in either direction
	signatures []uint64        // a population's own hash, plus hashOfLinks for each of its neighbours
}

type edge struct {
	projections []int
	hash        uint64
}

func graphOf(n Network) *graph {
	count := len(n.Populations)
	g := &graph{n, maphash.MakeSeed(), make(map[[2]int]edge, len(n.Projections)), make([][]int, count), make([]uint64, count)}
	index := make(map[string]int, count)
	for i, p := range n.Populations {
		index[p.Name] = i
	}
	for i, p := range n.Projections {
		from, to := index[p.From], index[p.To]
		e, isKnown := g.between[[2]int{from, to}]
		if _, isMutual := g.between[[2]int{to, from}]; !isKnown && !isMutual && from != to {
			g.neighbours[from], g.neighbours[to] = append(g.neighbours[from], to), append(g.neighbours[to], from)
		}
		g.between[[2]int{from, to}] = edge{append(e.projections, i), e.hash + maphash.Comparable(g.seed, g.withoutEnds(i))}
	}
	for i := range count {
		own, _ := json.Marshal(g.withoutNames(i)) // one that does not encode is only compared more often
		g.signatures[i] = maphash.Bytes(g.seed, own) + g.between[[2]int{i, i}].hash
		for _, other := range g.neighbours[i] {
			g.signatures[i] += g.hashOfLinks(i, other)
		}
	}
	return g
}

func (g *graph) hashOfLinks(own, other int) uint64 {
	return maphash.Comparable(g.seed, [3]uint64{uint64(other), g.between[[2]int{own, other}].hash, g.between[[2]int{other, own}].hash})
}

func (g *graph) withoutEnds(projection int) Projection {
	p := g.Projections[projection]
	p.From, p.To = "", ""
	return p
}

func (g *graph) withoutNames(population int) Population {
	p := g.Populations[population]
	p.Name, p.Region = "", ""
	return p
}

func (g *graph) canSwap(a, b int) bool {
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
		return g.sameProjections(g.between[[2]int{from, to}].projections, g.between[[2]int{swapped(from), swapped(to)}].projections)
	}
	return len(g.neighbours[a]) == len(g.neighbours[b]) && reflect.DeepEqual(g.withoutNames(a), g.withoutNames(b)) && alike(a, a) &&
		!slices.ContainsFunc(g.neighbours[a], func(other int) bool { return !alike(a, other) || !alike(other, a) })
}

// sameProjections ignores the order and the ends.
func (g *graph) sameProjections(a, b []int) bool {
	if len(a) != len(b) {
		return false
	}
	b = slices.Clone(b)
	for _, one := range a {
		i := slices.IndexFunc(b, func(other int) bool { return g.withoutEnds(one) == g.withoutEnds(other) })
		if i < 0 {
			return false
		}
		b = slices.Delete(b, i, i+1)
	}
	return true
}
