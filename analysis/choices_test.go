package analysis

import (
	"math/rand/v2"
	"testing"
)

func drawChoices(random *rand.Rand, trials int, share, time float64) (c Choices) {
	for range trials {
		c.Add(random.Float64() < share, time*(1+0.3*random.NormFloat64()))
	}
	return c
}

// Of 2,000 intervals, 1,900 should cover the truth, give or take 10. Wilson's vary a little more with the count.
func TestTheIntervalsOfChoicesCoverTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var shares, times int
	for range 2000 {
		truth := random.Float64()
		c := drawChoices(random, 8+random.IntN(60), truth, 600)
		if _, low, high := c.Share(); low <= truth && truth <= high {
			shares++
		}
		if _, low, high := c.Time(); low <= 600 && 600 <= high {
			times++
		}
	}
	if shares < 1860 || shares > 1950 || times < 1860 || times > 1940 {
		t.Errorf("%d intervals cover the share, and %d the time", shares, times)
	}
}

func TestVerdictsOnChoices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	check := drawChoices(random, 400, 0.7, 600)
	hesitant := drawChoices(random, 200, 0.7, 600)
	hesitant.Undecided = 200
	for name, c := range map[string]struct {
		choices Choices
		want    Verdict
	}{
		"the same":     {drawChoices(random, 400, 0.7, 600), Agree},
		"another bias": {drawChoices(random, 400, 0.95, 600), Differ},
		"slower":       {drawChoices(random, 400, 0.7, 800), Differ},
		"undecided":    {hesitant, Differ},
		"few trials":   {drawChoices(random, 6, 0.7, 600), Inconclusive},
	} {
		if got, reason := CompareChoices(c.choices, check); got != c.want {
			t.Errorf("%s: %s. %s", name, got, reason)
		}
	}
}
