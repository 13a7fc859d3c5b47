package validation

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func theoryChecks() []check {
	return []check{
		{"theory/neurons", func(v *validator) {
			v.table("neuron.csv", "rate and CV", 1e-6, neuronError)
			v.table("other_neurons.csv", "rate and CV", 1e-4, neuronError)
		}},
		{"theory/spectra", func(v *validator) { v.table("spectra.csv", "eta, renewal and linear", 1e-4, spectraError) }},
		{"theory/response", func(v *validator) { v.table("response.csv", "gain and phase", 1e-4, responseError) }},
		{"theory/poles", func(v *validator) { v.table("poles.csv", "both parts of the leading pole", 1e-4, poleError) }},
		{"theory/bifurcations", bifurcations},
		{"theory/brunel", brunelRates},
		{"theory/boundary", brunelBoundary},
	}
}

// table wants the largest relative error over the rows of a reference table within limit.
func (v *validator) table(file, what string, limit float64, errorOf func(reference.Row) float64) {
	worst := 0.0
	for _, row := range reference.Table(file) {
		worst = max(worst, errorOf(row))
	}
	v.atMost(fmt.Sprintf("`%s`: %s, largest relative error", file, what), worst, limit, "")
}

func cellOf(row reference.Row) *theory.Cell {
	return must(theory.NewCell(row.Neuron(), row.Float("mu"), row.Float("sigma")))
}

func neuronError(row reference.Row) float64 {
	cell := cellOf(row)
	return max(relative(cell.Rate(), row.Float("rate_hz")), relative(cell.CV(), row.Float("cv")))
}

func spectraError(row reference.Row) float64 {
	cell, freq, net := cellOf(row), row.Float("freq_hz"), uncoupled(row, 1)
	net.Projections = []model.Projection{{
		From: "E", To: "E", K: row.Float("k"), J: row.Float("kj") / row.Float("k"),
		DelayMin: row.Float("delay_min"), DelayTau: row.Float("delay_tau"),
	}}
	power, _, _ := linearise(net).Spectra(context.Background(), []float64{freq}, nil) // only a context can fail it
	linear := power[0][0] / cell.Rate()
	return max(relative(cell.Eta(freq), row.Float("eta")), relative(cell.Renewal(freq), row.Float("renewal")),
		relative(linear, row.Float("linear")))
}

func responseError(row reference.Row) float64 {
	response, _ := cellOf(row).Response(complex(0, 2*math.Pi*row.Float("freq_hz")))
	return cmplx.Abs(response/cmplx.Rect(row.Float("gain_hz_per_mv"), row.Float("phase_deg")*math.Pi/180) - 1)
}

func poleError(row reference.Row) float64 {
	pole, _ := linearise(model.Paper(row.Float("kj"), 10_000)).LeadingPole(context.Background())
	return max(relative(real(pole), row.Float("re_per_s")), relative(imag(pole), row.Float("im_per_s")))
}

func bifurcations(v *validator) {
	family := func(kj float64) (model.Network, error) { return model.Paper(kj, 10_000), nil }
	first := func(found []theory.Bifurcation, kind string) theory.Bifurcation {
		i := slices.IndexFunc(found, func(b theory.Bifurcation) bool { return b.Kind == kind })
		if i < 0 {
			require(fmt.Errorf("no %s point was found", kind))
		}
		return found[i]
	}
	const share = 1e-4
	full := must(theory.Bifurcations(context.Background(), family, 0, 20))
	v.near("Hopf point", first(full, "hopf").At, 10.2226, share, " mV")
	v.near("its frequency", first(full, "hopf").Freq, 15.196, share, " Hz")
	v.near("fold", first(full, "fold").At, 14.326, share, " mV")
	v.near("transcritical point", first(full, "transcritical").At, 15.267, share, " mV")
	v.near("two-mode Hopf point", first(must(theory.TwoModeBifurcations(context.Background(), family, 0, 20)), "hopf").At, 10.671, share, " mV")
}

func brunelRates(v *validator) {
	for _, c := range []struct{ g, poissonRate, rate float64 }{{6, 40e3, 55.84126}, {5, 20e3, 37.94970}, {4.5, 9e3, 6.516702}} {
		v.near(fmt.Sprintf("Brunel's network, g = %g: rate", c.g), resolve(reference.Brunel(c.g, c.poissonRate)).FixedPoint[0].Rate, c.rate, 1e-4, " Hz")
	}
}

// brunelBoundary wants the three ways in which Brunel's (2000) network turns unstable.
func brunelBoundary(v *validator) {
	plane := func(g, drive float64) (model.Network, error) { return reference.Brunel(g, 1e4*drive), nil }
	var atFour []float64
	var slow int
	for _, curve := range must(theory.Boundary(v.ctx, plane, []float64{3, 8}, []float64{0.8, 4})) {
		for _, p := range curve.Points {
			if p.Y == 4 {
				atFour = append(atFour, p.X)
			}
			if curve.Kind == "hopf" && p.X > 4.5 && p.Y < 1 && p.Freq < 50 {
				slow++
			}
		}
	}
	v.add("points on the border of the slow oscillation, at g > 4.5 and a drive below 1", fmt.Sprint(slow), "some", slow > 0)
	if len(atFour) != 2 {
		require(fmt.Errorf("at a drive of 4 the boundary lies at g = %v", atFour))
	}
	v.near("lower Hopf point at a drive of 4", slices.Min(atFour), 3.41, 0.002, "")
	v.near("upper Hopf point at a drive of 4", slices.Max(atFour), 5.34, 0.002, "")
}
