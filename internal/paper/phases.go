package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var couplingAxis = figure.Axis{Label: "Coupling KJ", Unit: "mV", Min: 0, Max: maxCoupling}

// phaseFigure is Fig. 2.
func phaseFigure(b bifurcations) (figure.Figure, error) {
	f := figure.Figure{Name: "fig2", Title: "Figure 2. The three phases of an infinite network", Caption: fmt.Sprintf(
		"(a, b) The leading pair of poles of the 20 Hz fixed point; all others decay far faster. It is a stable focus up to the Hopf point at %.2f mV (%.2f mV with two modes). "+
			"The limit cycle born there ends on a saddle-node at %.2f mV, beyond which the rate falls to a low state. "+
			"(c) The extremes of the rate in the last of %d noise-free seconds. (d to f) Noise-free transients, with every neuron starting at the reset.",
		b.hopf.At, b.twoModeHopf.At, b.fold.At, settlingSeconds)}
	growth, frequency, err := polePanels()
	if err != nil {
		return f, err
	}
	extremes, err := extremesPanel()
	if err != nil {
		return f, err
	}
	for _, panel := range []figure.Panel{growth, frequency, extremes} {
		panel.Zones = []figure.Zone{
			{Name: "stable focus", To: b.hopf.At, Color: figure.Sky},
			{Name: "limit cycle", From: b.hopf.At, To: b.fold.At, Color: figure.Orange},
			{Name: "low", From: b.fold.At, To: maxCoupling, Color: figure.Grey},
		}
		f.Panels = append(f.Panels, panel)
	}
	for _, kj := range []float64{weak, oscillating, 15} {
		rate, err := noiseFree(model.Paper(kj, medium), model.AtReset, 1)
		if err != nil {
			return f, err
		}
		trace := quantity.TraceSeries(sweep.Excerpt{Origin: sweep.Origin{Source: model.FP}, Step: bin, Rate: rate}, 2, 1)
		trace.Style = figure.Line
		f.Panels = append(f.Panels, figure.Panel{
			Title: fmt.Sprintf("KJ = %g mV", kj), X: figure.Axis{Label: "Time", Unit: "ms", Max: 1000}, Y: figure.Axis{Label: "Rate", Unit: "Hz", Zero: true},
			Series: []figure.Series{trace}, Rules: []figure.Rule{{Name: "Fixed point", At: heldRate, Horizontal: true}},
		})
	}
	return f, nil
}

// branches holds the leading pair of poles: conjugates, or the two real ones that they turn into.
type branches struct{ upper, lower, frequency figure.Series }

func newBranches(look figure.Series) *branches {
	b := &branches{look, look, look}
	b.lower.Name, b.lower.Unlisted = look.Name+", second pole", true
	return b
}

func (b *branches) add(kj float64, poles []complex128) {
	if len(poles) == 0 {
		return
	}
	b.upper.Add(kj, real(poles[0]))
	b.frequency.Add(kj, imag(poles[0])/(2*math.Pi))
	if imag(poles[0]) == 0 && len(poles) > 1 {
		if before := len(b.upper.X) - 2; len(b.lower.X) == 0 && before >= 0 { // it forks from the last complex pair
			b.lower.Add(b.upper.X[before], b.upper.Y[before])
		}
		b.lower.Add(kj, real(poles[1]))
	}
}

func polePanels() (growth, frequency figure.Panel, err error) {
	full := newBranches(figure.Series{Name: "Full response", Color: figure.Ink})
	twoMode := newBranches(figure.Series{Name: "Two modes (Eq. 12)", Color: figure.Blue, Style: figure.Dashed})
	for kj, step := 0.0, 0.5; kj <= maxCoupling; kj += step {
		if kj >= 14 {
			step = 0.0625 // the branches meet at an infinite slope
		}
		resolved, err := theory.Resolve(context.Background(), model.Paper(kj, medium), 0)
		if err != nil {
			return growth, frequency, err
		}
		linear, err := theory.Linearise(resolved)
		if err != nil {
			return growth, frequency, err
		}
		approximate, err := linear.TwoModePoles()
		if err != nil {
			return growth, frequency, err
		}
		poles, _ := linear.Poles(context.Background(), 2)
		full.add(kj, poles)
		twoMode.add(kj, approximate)
	}
	growth = figure.Panel{Title: "Poles: growth rate", X: couplingAxis, Y: figure.Axis{Label: "Re s", Unit: "1/s", Min: -40, Max: 70},
		Series: []figure.Series{full.upper, full.lower, twoMode.upper, twoMode.lower}, Rules: []figure.Rule{{Horizontal: true}}}
	frequency = figure.Panel{Title: "Poles: frequency", X: couplingAxis, Y: figure.Axis{Label: "Im s/2π", Unit: "Hz", Min: -1, Max: 25},
		Series: []figure.Series{full.frequency, twoMode.frequency}}
	return growth, frequency, nil
}

// settlingSeconds is how many seconds a noise-free run gets to reach its attractor.
const settlingSeconds = 8

func extremesPanel() (figure.Panel, error) {
	extremes := figure.Series{Name: "Lowest and highest rate", Color: quantity.LookOf(model.FP).Color, Style: figure.Dots}
	for kj := 0.5; kj < maxCoupling; kj += 0.5 {
		rate, err := noiseFree(model.Paper(kj, medium), model.AtReset, settlingSeconds)
		if err != nil {
			return figure.Panel{}, err
		}
		last := rate[len(rate)-len(rate)/settlingSeconds:]
		extremes.Add(kj, float64(slices.Min(last)))
		extremes.Add(kj, float64(slices.Max(last)))
	}
	return figure.Panel{Title: "Where the rate settles", X: couplingAxis, Y: figure.Axis{Label: "Rate", Unit: "Hz", Zero: true},
		Series: []figure.Series{extremes}, Rules: []figure.Rule{{Name: "Fixed point", At: heldRate, Horizontal: true}}}, nil
}
