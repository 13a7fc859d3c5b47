package kernel

import (
	"math"
	"slices"
	"testing"
)

// relaxPair leaves the charges in s.Kick and s.Gain, which the two versions of the kernel use differently.
func relaxPair(s *Strip, v []float32, shunted bool) {
	p := Pair{Channels: [2]Channel{{0.2, 0.11, 1}, {0.1, 0.06, 1}}, Weights: [2]float32{0.01, 0.03}, Shunted: shunted, Bias: -0.3, Leak: 0.025, Gain: 0.98}
	if shunted {
		p.Channels[0].Force, p.Channels[1].Force = 5, -3
	}
	first, second, counts := s.Kick, s.Gain, make([]uint8, StripSize+1)
	for i := range counts {
		counts[i] = uint8(i * i)
	}
	s.RelaxPair(&p, 0.2, v, first[:], second[:], counts, counts[1:])
	s.Kick, s.Gain = first, second
}

func TestTheKernelsForCurrentsGiveTheBitsOfTheirGoVersions(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this build has only the Go versions")
	}
	curve := &Curve{Low: -2, PerMV: Pieces / 2}
	for i := range curve.Pieces {
		curve.Pieces[i].Start, curve.Pieces[i].Rise = float32(i)/Pieces/10, 0.1/Pieces
		if i%7 == 0 { // the two ends are among these
			curve.Pieces[i].Start = float32(math.NaN())
		}
	}
	channel, adaptation := &Channel{0.2, 0.11, -7}, &Adaptation{0.01, 0.3, 0.02, -1.5}
	kernels := map[string]func(s *Strip, v []float32){
		"current":              func(s *Strip, v []float32) { channel.Step(s.Kick[:len(v)], s.Up[:], s.Push[:], nil) },
		"conductance":          func(s *Strip, v []float32) { channel.Step(s.Kick[:len(v)], s.Up[:], s.Push[:], s.Conductance[:]) },
		"block":                func(s *Strip, v []float32) { NewBlock(6, 0.062, 50, -5).Step(v, s.Up[:], s.Push[:], s.Conductance[:]) },
		"adaptation":           func(s *Strip, v []float32) { adaptation.Step(s.Kick[:len(v)], v, s.Push[:]) },
		"add constant":         func(s *Strip, v []float32) { AddConstant(s.Push[:len(v)], s.Noise[:], 0.3) },
		"add scaled":           func(s *Strip, v []float32) { AddScaled(s.Push[:len(v)], s.Noise[:], 0.3) },
		"sum kicks":            func(s *Strip, v []float32) { s.SumKicks(len(v), 0.3) },
		"shunt":                func(s *Strip, v []float32) { s.Shunt(v, &s.Push, 0.025) },
		"relax":                func(s *Strip, v []float32) { s.Relax(v, &s.Kick, &s.Gain, -0.1, 0.025) },
		"pair of currents":     func(s *Strip, v []float32) { relaxPair(s, v, false) },
		"pair of conductances": func(s *Strip, v []float32) { relaxPair(s, v, true) },
		"single current": func(s *Strip, v []float32) {
			charge, gain, poisson := s.Kick, s.Gain, make([]uint32, StripSize)
			for i := range poisson {
				poisson[i] = uint32(i % 11)
			}
			s.RelaxSingle(&Single{Channel{0.2, 0.11, 1}, 0.17, 0.2, -0.3, 0.025, 0.98}, v, charge[:], s.Noise[:], poisson)
			s.Kick, s.Gain = charge, gain
		},
		"counts": func(s *Strip, v []float32) {
			c := Counts{make([]uint8, StripSize), make([]uint8, StripSize), make([]uint32, StripSize), 0.1, 0.5, 0.07}
			for i := range StripSize {
				c.Up[i], c.Down[i], c.Poisson[i] = uint8(i%7), uint8(i%3), uint32(i%11)
			}
			s.PropagateCounts(v, &c, &Propagator{Gain: 0.98, Drive: -0.1, Leak: 0.025})
		},
		"relax curved": func(s *Strip, v []float32) { s.RelaxCurved(v, &s.Kick, &s.Gain, curve) },
	}
	defer func() { Vector = hasAVX2 }()
	for name, run := range kernels {
		for _, n := range []int{Lanes, Batch, 13 * Lanes, StripSize} {
			var results [2][]float32
			var marks [2][]uint8
			for version := range results {
				Vector = version == 1
				r := seeded(uint64(n))
				s, v := randomStrip(r, n)
				for _, column := range []*Column{&s.Push, &s.Conductance, &s.Kick, &s.Gain} {
					fill(r, column[:], 0, 1)
				}
				run(s, v[guard:guard+n])
				results[version], marks[version] = slices.Concat(v, s.Before[:], s.Push[:], s.Conductance[:], s.Kick[:], s.Gain[:]), s.Marks[:]
			}
			sameBits(t, name, results[1], results[0])
			if !slices.Equal(marks[1], marks[0]) {
				t.Errorf("%s: the marks differ", name)
			}
		}
	}
}

func TestAChannelReleasesAllOfItsCharge(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		var charge, arrivals, push, conductance [Lanes]float32
		arrivals[3] = 2
		for range 1000 {
			(&Channel{0.2, 0.11, -7}).Step(charge[:], arrivals[:], push[:], conductance[:])
			arrivals[3] = 0
		}
		if math.Abs(float64(push[3]+14)) > 1e-5 || math.Abs(float64(conductance[3]-2)) > 1e-6 || charge[3] < DenormalGuard || charge[3] > 1e-15 {
			t.Errorf("the push is %g, the conductance %g and the charge %g", push[3], conductance[3], charge[3])
		}
	})
}

func TestShuntApproximatesTheExactGain(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		s := &Strip{Conductance: Column{0, 0.01, 0.1, 0.3, 0.5, 1, 100, 1e6}}
		s.Shunt(make([]float32, Lanes), &s.Push, 0.02)
		for i, conductance := range s.Conductance[:Lanes] {
			x := float64(conductance) + 0.02
			if want := -math.Expm1(-x) / x; math.Abs(float64(s.Gain[i])/want-1) > min(x*x*x/50, 0.03)+1e-6 {
				t.Errorf("the gain for a leak of %g is %g, want %g", x, s.Gain[i], want)
			}
		}
	})
}

func TestTheBlockFollowsItsExponential(t *testing.T) {
	const odds, slope, force, reset = 6.2, 0.062, 50, -5
	v := []float32{-80, -30, -5, 0, 3, 40, 80, float32(math.NaN())}
	ones, push, conductance := slices.Repeat([]float32{1}, Lanes), make([]float32, Lanes), make([]float32, Lanes)
	NewBlock(odds, slope, force, reset).Step(v, ones, push, conductance)
	v[Lanes-1] = reset
	for i, potential := range v {
		want := 1 / (1 + odds*math.Exp(-slope*float64(potential)))
		if !(math.Abs(float64(conductance[i])/want-1) < 3e-5 && push[i] == force*conductance[i]) {
			t.Errorf("at %g mV: %g and %g, want a share of %g", potential, conductance[i], push[i], want)
		}
	}
}
