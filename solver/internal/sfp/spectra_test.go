package sfp

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

const paperRate = 19.99957985

func wantLinearTheory(t *testing.T, net model.Network, run model.Run) {
	t.Helper()
	e := noisy(net, run, fourReplicas...)
	s := spectrumOf(e)
	wantClose(t, "rate", s.Rate, e.layout.populations[0].rate, 0.005)
	wantDistance(t, s.Bands(), linearBands(net), 0.3)
	wantNoWarning(t, e)
}

func TestWeakCouplingMatchesLinearTheory(t *testing.T) {
	for _, c := range []struct{ kj, refractory, delayMin, delayTau, step float64 }{
		{0, 0, 2, 1, 0}, {0, 2, 2, 1, 0}, {5, 2, 2, 1, 0}, {5, 0, 2, 1, 0.25}, {5, 0.3, 0.3, 1, 0.1},
		{5, 0, 0, 1, 0}, {5, 0, 1.7, 0, 0}, {5, 0, 0, 0, 0}, {-10, 0, 2, 1, 0},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			net, run := model.Paper(c.kj, 10_000), standard
			net.Populations[0].Neuron.Refractory, run.Step = c.refractory, c.step
			net.Projections[0].DelayMin, net.Projections[0].DelayTau = c.delayMin, c.delayTau
			wantLinearTheory(t, net, run)
		})
	}
}

func TestOtherNeuronsMatchTheRenewalSpectrum(t *testing.T) {
	for _, row := range reference.Table("other_neurons.csv") {
		t.Run(row["neuron"]+" "+row["mu"], func(t *testing.T) { wantLinearTheory(t, networkOf(row), standard) })
	}
}

// tabulated returns the normalised bands in the rows, for a population of n neurons.
func tabulated(rows []reference.Row, n float64) (bands analysis.Bands) {
	for i, row := range rows {
		bands.Power[i] = row.Float("power") * paperRate / n
	}
	return bands
}

func TestPaperMatchesTheTabulatedBands(t *testing.T) {
	net, want := model.Paper(5, 10_000), tabulated(reference.Table("linear_bands_kj5.csv"), 10_000)
	s := spectrumOf(noisy(net, standard))
	wantClose(t, "rate", s.Rate, paperRate, 0.005)
	wantDistance(t, s.Bands(), want, 0.3)

	white := must(New(resolve(net), standard, []*eta.Table{must(eta.NewTable(paperLIF, eta.White))}, fourReplicas))
	if excess := spectrumOf(white).Bands().Power[4] / want.Power[4]; excess < 2 {
		t.Errorf("white noise gives %.2f times the power at 5 Hz, want about 3", excess)
	}
	wantWarning(t, white, "misses the exact one")
}

func TestStrongCouplingMatchesThePeers(t *testing.T) {
	for rows := range slices.Chunk(reference.Table("peer_bands.csv"), analysis.BandCount) {
		row := rows[0]
		t.Run(row["peer"]+" "+row["kj"]+" "+row["n"], func(t *testing.T) {
			e := noisy(model.Paper(row.Float("kj"), int(row.Float("n"))), standard, fourReplicas...)
			s := spectrumOf(e)
			wantClose(t, "rate", s.Rate, row.Float("rate_hz"), 0.01)
			wantDistance(t, s.Bands(), tabulated(rows, row.Float("n")), 0.6)
			wantNoWarning(t, e)
		})
	}
}

func TestTwoHalvesMakeTheWhole(t *testing.T) {
	halves := reference.Halved(model.Paper(5, 10_000))
	wantDistance(t, spectrumOf(noisy(halves, standard, fourReplicas...)).Bands(), tabulated(reference.Table("linear_bands_kj5.csv"), 10_000), 0.3)
}

func TestBrunelsNetworkFiresAtThePeersRate(t *testing.T) {
	run := standard
	run.Warmup = 0.2
	e := noisy(reference.Brunel(5, 20_000), run)
	for _, trace := range record(e, 3) {
		wantClose(t, "rate", mean(trace), 37.79, 0.03)
	}
	wantNoWarning(t, e)
}

func TestBistableNetworkHopsLessAsItGrows(t *testing.T) {
	hops := func(n int) (count int) {
		net := model.Paper(14.5, n)
		net.Populations[0].Input, net.Projections[0].DelayTau = model.Input{Mu: 15.2, Sigma: 2.65}, 10
		e, high := noisy(net, standard), false
		for window := range slices.Chunk(record(e, 400)[0], 400) {
			if rate := mean(window); high && rate < 6 || !high && rate > 18 {
				high, count = !high, count+1
			}
		}
		wantNoWarning(t, e)
		return count
	}
	small, large := hops(200), hops(400)
	if t.Logf("%d and %d hops", small, large); large < 4 || small <= large {
		t.Errorf("%d hops at N = 200 and %d at N = 400", small, large)
	}
}
