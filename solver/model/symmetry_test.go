package model

import (
	"reflect"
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
