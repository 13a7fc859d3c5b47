package fit

import (
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// wantable lists what --want takes, with the tolerance within which a model meets it.
var wantable = map[string]struct {
	param.Spec
	tolerance float64 // as a share of the value
}{
	meanRate:  {param.Spec{Name: meanRate, Unit: "Hz", Min: 1e-3, Max: param.MaxRateHz}, 0.02},
	peakFreq:  {param.Spec{Name: peakFreq, Unit: "Hz", Min: 0.1, Max: 1000}, 0.02},
	decayRate: {param.Spec{Name: decayRate, Min: -1e4, Max: 1e4}, 0.05},
}

// minDecayTolerance, in 1/s, stands in for the share where a decay near zero is wanted.
const minDecayTolerance = 0.1

// AddWants reads the values of --want, each NAME=VALUE.
func (t *Target) AddWants(texts []string, net model.Network) error {
	entries, err := grid.Entry{Texts: texts}.SplitPaths()
	if err != nil {
		return param.Errorf("write each wanted value as --want NAME=VALUE, for example E.rate=5, peak=40 or decay=10")
	}
	for _, e := range entries {
		o, err := parseWant(e, net)
		if err != nil {
			return err
		}
		isSame := func(other Observation) bool { return other.Quantity == o.Quantity && other.Population == o.Population }
		if slices.ContainsFunc(t.Observations, isSame) {
			return param.Errorf("want = %s=%s repeats a value that is already wanted or recorded", e.Key, e.Text())
		}
		t.Observations = append(t.Observations, o)
	}
	return nil
}

func parseWant(e grid.Entry, net model.Network) (o Observation, err error) {
	o = Observation{Quantity: strings.ToLower(e.Key), Wanted: true}
	dot := strings.LastIndex(e.Key, ".")
	if dot >= 0 {
		o.Quantity, o.Population = strings.ToLower(e.Key[dot+1:]), net.Index(e.Key[:dot])
	}
	want, known := wantable[o.Quantity]
	first := net.Populations[0].Name
	switch {
	case !known || o.Quantity == decayRate && dot >= 0:
		return o, param.Errorf("want = %.60q is unknown: choose %s.rate or peak, in Hz, or decay, in 1/s", e.Key, first)
	case o.Population < 0:
		return o, param.Errorf("want = %.60q names no population of the model: write it as %s.%s", e.Key, first, o.Quantity)
	case o.Quantity == meanRate && dot < 0 && len(net.Populations) > 1:
		return o, param.Errorf("want = rate needs its population, as in %s.rate", first)
	case o.Quantity == decayRate:
		e.Texts = []string{strings.TrimSuffix(e.Text(), "/s")}
	}
	if o.Value, err = grid.ParseNumber(want.Spec, e); err != nil {
		return o, err
	}
	tolerance := want.tolerance
	if o.Quantity == decayRate {
		tolerance = max(tolerance*math.Abs(o.Value), minDecayTolerance)
	}
	deviation := tolerance / z95
	o.Variance = deviation * deviation
	return o, nil
}
