package report

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

type namedTable struct {
	name string
	table.Table
}

// curveTables returns a point's curves in full, unsmoothed. Only the spectrum's table may be empty.
func curveTables(p sweep.Result, c sweep.Curves) []namedTable {
	begin := func(name string, columns ...string) namedTable {
		return namedTable{name, table.Table{Columns: append([]string{"population", "source"}, columns...)}}
	}
	add := func(t *namedTable, o sweep.Origin, cells ...table.Cell) {
		row := append(make([]table.Cell, 0, len(t.Columns)), table.Text(o.Population), table.Text(o.Source))
		t.Add(append(row, cells...)...)
	}

	spectra := begin("spectrum.csv", "freq_hz", "power", "normalised", "power_low", "power_high")
	for _, s := range c.Spectra {
		if s.Source == sweep.Linear && isUnstable(p) {
			continue
		}
		for i, stored := range s.Power {
			power := float64(stored)
			add(&spectra, s.Origin, table.Number(float64(i+1)*s.FreqStep), table.Single(power),
				cellIf(s.Plateau > 0, table.Single(power/s.Plateau)), table.Single(power*s.LowFactor), table.Single(power*s.HighFactor))
		}
	}
	coherences := begin("coherence.csv", "with", "freq_hz", "coherence")
	for _, s := range c.Coherences {
		for i, v := range s.Value {
			add(&coherences, s.Origin, table.Text(s.With), table.Number(float64(i+1)*s.FreqStep), table.Single(float64(v)))
		}
	}
	histograms := begin("histogram.csv", "rate_low_hz", "rate_high_hz", "density_per_hz")
	for _, h := range c.Histograms {
		for i, v := range h.Density {
			add(&histograms, h.Origin, table.Number(h.Low+float64(i)*h.Width), table.Number(h.Low+float64(i+1)*h.Width), table.Single(float64(v)))
		}
	}
	trials := begin("trials.csv", "replicas", "time_ms", "mean_hz", "variance_hz2")
	for _, t := range c.Trials {
		for i, mean := range t.Mean {
			add(&trials, t.Origin, table.Int(t.Replicas), table.Number(float64(i)*t.Step), table.Single(float64(mean)), table.Single(float64(t.Variance[i])))
		}
	}
	others := slices.DeleteFunc([]namedTable{coherences, histograms, trials, neuronTable(c), spreadTable(c), stayTable(c)}, func(t namedTable) bool { return len(t.Rows) == 0 })
	return append(others, spectra)
}
