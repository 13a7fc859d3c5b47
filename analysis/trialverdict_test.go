package analysis

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestCompareTrials(t *testing.T) {
	random := seeded(8)
	trials := func(replicas int, decibels, offset float64) *Trials {
		var all Trials
		for range replicas {
			all.Add(scaled(white(random, 1), decibels, offset))
		}
		return &all
	}
	compare := func(a, b *Trials) TrialComparison { return CompareTrials(a, b, TrialSetting{Bin: testBin}) }
	same := compare(trials(200, 0, 0), trials(100, 0, 0))
	near(t, "distance", same.Distance, 1, 0.13)
	near(t, "variance ratio", same.VarianceRatio, 1, 0.035)
	for want, comparisons := range map[Verdict][]TrialComparison{
		Agree:  {same, compare(trials(MinTrials, 0, 0), trials(MinTrials, 0, 0))},
		Differ: {compare(trials(50, 0, 0), trials(50, 0, 1)), compare(trials(50, 0, 0), trials(50, 6, 0))},
		Inconclusive: {
			compare(trials(2, 0, 0), trials(2, 0, 0)), compare(trials(50, 0, 0), trials(50, 0, 0.4)), compare(&Trials{}, &Trials{}),
		},
	} {
		for _, c := range comparisons {
			if c.Verdict != want {
				t.Errorf("%+v, want %s", c, want)
			}
		}
	}
}

// response describes trials of 225 bins of 2 ms, with a pulse from 100 to 300 ms and a brief stretch at its start.
type response struct {
	replicas int
	memory   float64 // the correlation of neighbouring bins
	skewed   bool
	// The factors on the variance outside the pulse and within it, and on the rate within it.
	outside, plateau, rate float64
}

func (r response) trials(random *rand.Rand) *Trials {
	all, trace := &Trials{Edges: []int{50, 52, 150}}, make([]float32, 225)
	for range r.replicas {
		x := random.NormFloat64()
		for i := range trace {
			x = r.memory*x + math.Sqrt(1-r.memory*r.memory)*random.NormFloat64()
			noise, rate, variance := x, 18.0, 20*r.outside
			if r.skewed {
				noise = (x*x - 1) / math.Sqrt2
			}
			if i >= 50 && i < 150 {
				rate, variance = 54*r.rate, 60*r.plateau
			}
			trace[i] = float32(rate + math.Sqrt(variance)*noise)
		}
		all.Add(trace)
	}
	return all
}

func verdicts(random *rand.Rand, a, b response, runs int) (count map[Verdict]int, last TrialComparison) {
	count = map[Verdict]int{}
	for range runs {
		last = CompareTrials(a.trials(random), b.trials(random), TrialSetting{Bin: 2})
		count[last.Verdict]++
	}
	return count, last
}

func TestEqualResponsesRarelyRaiseAnAlarm(t *testing.T) {
	const runs = 250
	random, differ, total := seeded(10), 0, 0
	for _, r := range []response{
		{replicas: 5}, {replicas: 5, memory: 0.9, skewed: true}, {replicas: 20, memory: 0.7}, {replicas: 20, memory: 0.95},
		{replicas: 20, memory: 0.7, skewed: true}, {replicas: 100, memory: 0.5},
	} {
		r.outside, r.plateau, r.rate = 1, 1, 1
		count, _ := verdicts(random, r, r, runs)
		t.Logf("%+v: %v", r, count)
		differ, total = differ+count[Differ], total+runs
		// With enough trials only the chance of a false doubt is left, here with three binomial errors.
		if doubts := falseDoubtChance * runs; r.replicas == 100 && float64(count[Inconclusive]) > doubts+3*math.Sqrt(doubts) {
			t.Errorf("%+v: %v", r, count)
		}
	}
	if expected := falseDifferChance * float64(total); float64(differ) > expected+3*math.Sqrt(expected) {
		t.Errorf("%d of %d equal responses differ", differ, total)
	}
}

// Averaged over time, the variances of these trials are equal.
func TestAPlateauIsNotAveragedAway(t *testing.T) {
	right := response{memory: 0.5, outside: 1, plateau: 1, rate: 1}
	wrong := response{memory: 0.5, outside: 1.72, plateau: 0.7, rate: 1}
	for _, replicas := range []int{5, 20, 100} {
		right.replicas, wrong.replicas = replicas, replicas
		count, last := verdicts(seeded(11), wrong, right, 40)
		if count[Agree] > 0 || replicas == 100 && (count[Differ] < 40 || math.Abs(last.VarianceRatio-1) > 0.08) {
			t.Errorf("%d replicas: %v, %+v", replicas, count, last)
		}
	}
	wrong.outside = 1
	count, last := verdicts(seeded(12), wrong, right, 40)
	if count[Differ] < 40 || !strings.HasPrefix(last.Reason, "From 104 to 300 ms the trial variances") || len(last.Stretches) != 4 || last.Stretches[2].Verdict != Differ {
		t.Errorf("%v, %+v", count, last)
	}
	if c := CompareTrials(wrong.trials(seeded(13)), right.trials(seeded(14)), TrialSetting{Bin: 2, MeansOnly: true}); c.Verdict == Differ {
		t.Errorf("the means alone: %+v", c)
	}
}

func TestTheRateOfAStretchIsJudged(t *testing.T) {
	right := response{replicas: 30, memory: 0.5, outside: 1, plateau: 1, rate: 1}
	wrong := right
	wrong.rate = 0.92
	if count, last := verdicts(seeded(15), wrong, right, 20); count[Differ] < 20 || !strings.Contains(last.Reason, "the mean rates") {
		t.Errorf("%v, %+v", count, last)
	}
}

func TestASilentStretchDoesNotPreventAgreement(t *testing.T) {
	random := seeded(16)
	trials := func(before float64) *Trials {
		all, trace := &Trials{Edges: []int{100}}, make([]float32, 200)
		for range 50 {
			for i := range trace {
				if trace[i] = float32(before * random.NormFloat64()); i >= 100 {
					trace[i] = float32(30 + 3*random.NormFloat64())
				}
			}
			all.Add(trace)
		}
		return all
	}
	if c := CompareTrials(trials(1e-3), trials(0), TrialSetting{Bin: 2, Quantum: 0.5}); c.Verdict != Agree {
		t.Errorf("%+v", c)
	}
}
