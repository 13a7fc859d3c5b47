package quantity

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// stimulusEdges returns the steps, of the given ms, at which the stretches of a run begin. Every
// population responds to the stimuli of all, so all have the same edges.
func stimulusEdges(net model.Network, step float64, steps int) []int {
	// A long stretch in which a stimulus keeps changing is cut, or a ramp's ends would cancel.
	const parts, long = 3, 0.1
	var stimuli []model.Stimulus
	edges := []int{0, steps}
	for _, pop := range net.Populations {
		for _, s := range pop.Input.Stimuli {
			stimuli = append(stimuli, s)
			for _, time := range corners(s) {
				edges = append(edges, int(min(max(math.Round(time/step), 0), float64(steps))))
			}
		}
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	for i := range len(edges) - 1 {
		first, length := edges[i], edges[i+1]-edges[i]
		changes := func(s model.Stimulus) bool {
			return changesWithin(s, float64(first+1)*step, float64(first+length-1)*step)
		}
		if length < parts || float64(length) < long*float64(steps) || !slices.ContainsFunc(stimuli, changes) {
			continue
		}
		for part := 1; part < parts; part++ {
			edges = append(edges, first+part*length/parts)
		}
	}
	slices.Sort(edges)
	return slices.DeleteFunc(edges, func(edge int) bool { return edge == 0 || edge == steps })
}

// corners returns the times at which a stimulus jumps or changes its slope. Of a table that does the
// latter all the time, it returns the jumps and the two ends.
func corners(s model.Stimulus) []float64 {
	const maxBends = 16
	switch s.Shape {
	case model.Step:
		return []float64{s.Onset}
	case model.Pulse:
		return []float64{s.Onset, s.Onset + s.Width}
	}
	// slope is that before the i-th time. It is infinite at a jump.
	slope := func(i int) float64 {
		if i == 0 || i == len(s.Times) || s.Values[i] == s.Values[i-1] {
			return 0
		}
		return (s.Values[i] - s.Values[i-1]) / (s.Times[i] - s.Times[i-1])
	}
	var jumps, bends []float64
	for i, time := range s.Times {
		const rounding = 0.01 // of a straight line's values in a file
		switch before, after := slope(i), slope(i+1); {
		case math.IsInf(before, 0) || math.IsInf(after, 0):
			jumps = append(jumps, time)
		case math.Abs(after-before) > rounding*math.Abs(before):
			bends = append(bends, time)
		}
	}
	if len(bends) > maxBends {
		bends = []float64{bends[0], bends[len(bends)-1]}
	}
	return append(jumps, bends...)
}

// changesWithin reports whether a stimulus takes several values between two times with no jump between them.
func changesWithin(s model.Stimulus, from, to float64) bool {
	for i, time := range s.Times {
		if time > from && time < to && s.Values[i] != s.At(from) {
			return true
		}
	}
	return s.Shape == model.Sine || s.At(from) != s.At(to)
}

// stretchNumbers has a row for each stretch or, of too many, for those that do not agree.
func stretchNumbers(pop sweep.Population) table.Table {
	const maxRows = 24
	check := LookOf(sweep.Recording).Title
	if pop.Source(model.SNN) != nil {
		check = LookOf(model.SNN).Title
	}
	t := table.Table{Columns: []string{"Stretch (ms)", "Rate (Hz), SFP", check, "Trial variance (Hz²), SFP", check, "Verdict"}}
	for _, s := range pop.Comparison.Stretches {
		if len(t.Rows) < maxRows && (s.Verdict != sweep.Agree || len(pop.Comparison.Stretches) <= maxRows) {
			t.AddTexts(figure.Number(s.From, 7)+" to "+figure.Number(s.To, 7), figure.Number(s.Rate[0], 4), figure.Number(s.Rate[1], 4),
				figure.Number(s.Variance[0], 3), figure.Number(s.Variance[1], 3), s.Verdict)
		}
	}
	return t
}
