package model

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// FromRest returns the same network with every potential counted from its population's resting
// potential. Theory and the engines compute in these terms.
func (n Network) FromRest() Network {
	shifted := Network{Populations: slices.Clone(n.Populations), Projections: slices.Clone(n.Projections)}
	rests := make(map[string]float64, len(n.Populations))
	for i, p := range n.Populations {
		rests[p.Name] = p.Neuron.Rest
		shifted.Populations[i].Neuron = p.Neuron.FromRest()
		list := slices.Clone(p.Input.Poisson)
		for k, in := range list {
			synapse := in.Projection().fromRest(p.Neuron.Rest)
			list[k].Reversal, list[k].Magnesium = synapse.Reversal, synapse.Magnesium
		}
		shifted.Populations[i].Input.Poisson = list
	}
	for i, p := range n.Projections {
		shifted.Projections[i] = p.fromRest(rests[p.To])
	}
	return shifted
}

// fromRest also moves the magnesium block, which at a higher potential needs a higher concentration.
func (p Projection) fromRest(rest float64) Projection {
	if p.Conductance != 0 {
		p.Reversal = above(p.Reversal, rest)
	}
	if p.Magnesium != 0 && rest != 0 {
		p.Magnesium *= portable.Exp(-BlockSlope * rest)
	}
	return p
}

// FromRest returns the same neuron with its potentials counted from rest.
func (n Neuron) FromRest() Neuron {
	if n.Rest == 0 {
		return n
	}
	n.Threshold, n.Reset = above(n.Threshold, n.Rest), above(n.Reset, n.Rest)
	if n.Kind.Uses("vt") {
		n.VT = above(n.VT, n.Rest)
	}
	if n.Floor != nil {
		n.Floor = new(above(*n.Floor, n.Rest))
	}
	n.Rest = 0
	return n
}

// above returns v − rest. It rounds away the error of the subtraction, so that −55.3 above −70.6
// is the number that a user gets by typing 15.3, and both forms of a model give the same bytes.
func above(v, rest float64) float64 {
	if rest == 0 {
		return v
	}
	const perMillivolt = 1e11
	return math.Round((v-rest)*perMillivolt) / perMillivolt
}
