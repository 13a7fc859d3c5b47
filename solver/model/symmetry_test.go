package model

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"
)

func TestInterchangeablePopulations(t *testing.T) {
	clusters := func() (net Network) {
		names := []string{"A", "I", "B", "C"}
		for _, to := range names {
			net.Populations = append(net.Populations, Population{Name: to, N: 100})
			for _, from := range names {
				p := Projection{From: from, To: to, K: 10, J: 0.1}
				switch from {
				case "I":
					p.J = -1
				case to:
					p.J = 0.5
				}
				net.Projections = append(net.Projections, p)
			}
		}
		return net
	}
	for name, c := range map[string]struct {
		change func(*Network)
		want   [][]int
	}{
		"alike":          {func(*Network) {}, [][]int{{0, 2, 3}}},
		"one is driven":  {func(n *Network) { n.Populations[0].Input.Stimuli = []Stimulus{{Shape: Step}} }, [][]int{{2, 3}}},
		"one is larger":  {func(n *Network) { n.Populations[3].N++ }, [][]int{{0, 2}}},
		"one acts later": {func(n *Network) { n.Projections[6].DelayMin = 1 }, [][]int{{0, 3}}},
		"a chain":        {func(n *Network) { n.Projections[2].J = 0.2 }, [][]int{}},
	} {
		net := clusters()
		if c.change(&net); !reflect.DeepEqual(net.Interchangeable(), c.want) {
			t.Errorf("%s: got %v, want %v", name, net.Interchangeable(), c.want)
		}
	}
}

func TestInterchangeableAgreesWithSwappingEachPair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		// Populations of one kind have the same links, until a stray one tells them apart.
		const count, kinds = 7, 3
		var net Network
		var kind [count]int
		var byKind [kinds][kinds + 1]int
		var k [count][count]int
		for i := range count {
			kind[i], byKind[random.IntN(kinds)][random.IntN(kinds+1)] = random.IntN(kinds), random.IntN(3)
			net.Populations = append(net.Populations, Population{Name: strconv.Itoa(i), N: 1 + kind[i]/2})
		}
		k[random.IntN(count)][random.IntN(count)] = random.IntN(2)
		for from := range count {
			for to := range count {
				if from == to {
					k[from][to] += byKind[kind[from]][kinds]
				} else {
					k[from][to] += byKind[kind[from]][kind[to]]
				}
				if k[from][to] > 0 {
					net.Projections = append(net.Projections, Projection{From: strconv.Itoa(from), To: strconv.Itoa(to), K: float64(k[from][to])})
				}
			}
		}
		sets := net.Interchangeable()
		for a := range count {
			for b := range a {
				swapped := k
				swapped[a], swapped[b] = swapped[b], swapped[a]
				for i := range swapped {
					swapped[i][a], swapped[i][b] = swapped[i][b], swapped[i][a]
				}
				want := swapped == k && net.Populations[a].N == net.Populations[b].N
				if slices.ContainsFunc(sets, func(set []int) bool { return slices.Contains(set, a) && slices.Contains(set, b) }) != want {
					t.Fatalf("%d and %d in %v: got %v", a, b, k, sets)
				}
			}
		}
	}
}
