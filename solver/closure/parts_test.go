package closure

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

// A gamma process of order k has the spectrum 1/k at low frequencies. One odd interval in each period
// would nearly double that for these trains.
func TestPeriodicTrainsKeepTheirRegularity(t *testing.T) {
	const order, rate, count = 400, 50, 400
	c, random := must(newClock(0.125, 20, 10)), rand.New(rand.NewPCG(1, 2))
	interval := 1000 / rate / c.step()
	trains := make([]train, count)
	for i := range trains {
		for at := interval * random.Float64(); at < 1.06*float64(c.steps()); at += interval * (1 + random.NormFloat64()/math.Sqrt(order)) {
			trains[i] = append(trains[i], int32(at))
		}
		if trains[i] = trains[i].periodic(c.steps()); !slices.IsSorted(trains[i]) || int(slices.Max(trains[i])) >= c.steps() {
			t.Fatalf("train %d is not in order, or leaves the period", i)
		}
	}
	const harmonics = 16
	var mean float64
	for _, value := range spectrumOverRate(trains, c, c.bands())[:harmonics] {
		mean += real(value) / harmonics
	}
	// The bins add a jitter, which is worth 2% here.
	if tolerance := 4/math.Sqrt(count*harmonics) + 0.03; math.Abs(mean*order-1) > tolerance {
		t.Errorf("the spectrum at low frequencies is %g, want %g", mean, 1.0/order)
	}
}

func TestEveryNeuronReceivesExactlyItsInDegree(t *testing.T) {
	c := must(newClock(0.25, 20, 10))
	for _, k := range []int{1, 7, 240} {
		one := source{trains: []train{{5, 900, 16000}}, rate: 3 / c.seconds(), inputs: float64(k)}
		table := newTable([]source{one}, 1, c, rand.New(rand.NewPCG(uint64(k), 0)))
		received, counts := make([]int, tableRows), make([]uint8, tableRows)
		for step := range c.steps() {
			clear(counts)
			table.deliver(counts, 0, step)
			for i, count := range counts {
				received[i] += int(count)
			}
		}
		if slices.Min(received) != 3*k || slices.Max(received) != 3*k {
			t.Errorf("K = %d: neurons receive %d to %d spikes, want %d", k, slices.Min(received), slices.Max(received), 3*k)
		}
	}
}

func TestModesFitAFilterAndNotItsNoise(t *testing.T) {
	const noise = 0.01
	bands := must(newClock(0.25, 20, 10)).bands()
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 3))
		var truth model.Filter
		for range seed { // the first is pure noise
			angular := 0.05 * math.Pow(20, random.Float64())
			truth.Modes = append(truth.Modes, scaled(model.Mode{Decay: angular * (0.2 + random.Float64()), Angular: angular}, random.Float64(), random.Float64()))
		}
		var measured target
		for _, b := range bands {
			measured.mean = append(measured.mean, truth.Transform(b.s())+complex(noise*random.NormFloat64(), noise*random.NormFloat64()))
			measured.variance, measured.scale = append(measured.variance, 2*noise*noise), append(measured.scale, 1)
		}
		fit := fitModes([]target{measured}, bands)[0]
		var squares float64
		for _, b := range bands {
			squares += math.Pow(cmplx.Abs(fit.Transform(b.s())-truth.Transform(b.s())), 2) / float64(len(bands))
		}
		if math.Sqrt(squares) > noise || seed == 0 && len(fit.Modes) > 0 {
			t.Errorf("%d modes are fitted by %d, with an error of %g", seed, len(fit.Modes), math.Sqrt(squares))
		}
	}
}
