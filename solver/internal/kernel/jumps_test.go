package kernel

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

// followSorted takes the jumps in their order, with the times that FollowJumps draws from the same generator.
func followSorted(n Noise, p JumpPath, list []Jumps) (fires, end, closest float64) {
	type jump struct{ time, size float64 }
	var jumps []jump
	for _, element := range list {
		for len(jumps) < element.UpTo {
			jumps = append(jumps, jump{float64(n.next(len(jumps)%Lanes)>>8) / (1 << 24), element.Size})
		}
	}
	slices.SortFunc(jumps, func(a, b jump) int { return cmp.Compare(a.time, b.time) })
	time, v, rest, closest := float64(p.From), float64(p.V), float64(p.Drift/p.Leak), 1.0
	for _, j := range append(jumps, jump{time: 1}) {
		if j.time >= time {
			time, v = j.time, rest+(v-rest)*math.Exp(-float64(p.Leak)*(j.time-time))+j.size
			if closest = min(closest, math.Abs(v)); v >= 0 {
				return time - float64(p.From), 0, closest
			}
		}
	}
	return 1, v, closest
}

func TestFollowJumpsAgreesWithTakingThemInOrder(t *testing.T) {
	var results [][]float32
	eachVersion(t, func(t *testing.T) {
		r, noise, fired := seeded(1), seededNoise(1), 0
		var all []float32
		for range 5000 {
			var list []Jumps
			for count, kinds := 0, 1+r.IntN(4); len(list) < kinds; {
				count += r.IntN(min(9, MaxJumps+1-count))
				list = append(list, Jumps{count, r.Float64() - 0.4})
			}
			p := JumpPath{From: max(2*r.Float32()-1, 0), V: -r.Float32(), Drift: -r.Float32(), Leak: 0.025}
			wantFires, wantEnd, closest := followSorted(*noise, p, list)
			fires, end := noise.FollowJumps(&p, list)
			if closest > 1e-5 && (math.Abs(float64(fires)-wantFires) > 1e-6 || fires == 1 && math.Abs(float64(end)-wantEnd) > 1e-5) {
				t.Fatalf("%+v with %v fires at %g and ends at %g, want %g and %g", p, list, fires, end, wantFires, wantEnd)
			}
			if all = append(all, fires, end); fires < 1 {
				fired++
			}
		}
		if fired < 1000 || fired > 4000 {
			t.Errorf("%d of the 5000 neurons fired, so one outcome is hardly tested", fired)
		}
		results = append(results, all)
		sameBits(t, "the versions", all, results[0])
	})
}

func TestSortedUniformsHaveTheMeansOfOrderStatistics(t *testing.T) {
	const draws = 20_000
	var variates Variates
	variates.Reset(seededNoise(1))
	var values, sums [4]float64
	for range draws {
		variates.SortedUniforms(values[:])
		for i, value := range values {
			sums[i] += value
		}
	}
	for i, sum := range sums {
		if want := float64(i+1) / 5; math.Abs(sum/draws-want) > 4*0.2/math.Sqrt(draws) { // no deviation exceeds 0.2
			t.Errorf("value %d has a mean of %g, want %g", i, sum/draws, want)
		}
	}
}
