package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// column is a column of the summary. Its cell is also asked of a point that has no population.
type column struct {
	name string
	cell func(p sweep.Result, pop *sweep.Population) table.Cell
}

// Table returns the rows of summary.csv: for each point in order, one per population, or one if it
// has none. The columns of the SFP and the SNN are always there; those of other sources when a
// point has them.
func Table(points []sweep.Result) table.Table {
	columns := summaryColumns(points)
	var t table.Table
	for _, c := range columns {
		t.Columns = append(t.Columns, c.name)
	}
	for i := range points {
		populations := points[i].Summary.Populations
		if len(populations) == 0 {
			populations = make([]sweep.Population, 1)
		}
		for j := range populations {
			row := make([]table.Cell, len(columns))
			for k, c := range columns {
				row[k] = c.cell(points[i], &populations[j])
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

// claimTable returns the rows of claims.csv.
func claimTable(claims []Claim) table.Table {
	t := table.Table{Columns: []string{"claim", "measured", "verdict", "note"}}
	for _, c := range claims {
		t.Add(word(c.Claim), word(c.Measured), word(c.Verdict), word(c.Note))
	}
	return t
}

func summaryColumns(points []sweep.Result) []column {
	type pop = sweep.Population
	columns := []column{
		{"label", func(p sweep.Result, _ *pop) table.Cell { return word(p.Label) }},
		{"key", func(p sweep.Result, _ *pop) table.Cell { return word(p.Key) }},
	}
	if len(points) > 0 {
		for _, given := range points[0].Params {
			if given.Name != param.Closure.Name { // its column has the closure that was used
				columns = append(columns, column{given.Name, func(p sweep.Result, _ *pop) table.Cell { return table.Typed(p.Value(given.Name)) }})
			}
		}
	}
	columns = append(columns,
		column{"population", func(_ sweep.Result, q *pop) table.Cell { return word(q.Name) }},
		column{"status", func(p sweep.Result, _ *pop) table.Cell { return word(statusOf(p)) }},
	)
	sources := []string{model.SFP, model.SNN}
	for _, name := range sourcesOf(points) {
		if !slices.Contains(sources, name) {
			sources = append(sources, name)
		}
	}
	perSource := func(pattern string, cell func(s *sweep.Source) table.Cell) {
		for _, name := range sources {
			columns = append(columns, column{strings.Replace(pattern, "*", name, 1), func(_ sweep.Result, q *pop) table.Cell {
				if s := q.Source(name); s != nil {
					return cell(s)
				}
				return table.Cell{}
			}})
		}
	}
	perSource("rate_*_hz", func(s *sweep.Source) table.Cell { return table.Number(s.Rate) })
	columns = append(columns,
		column{"distance_db", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(q.Comparison.Distance) }},
		column{"noise_floor_db", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(q.Comparison.NoiseFloor) }},
		column{"verdict", func(_ sweep.Result, q *pop) table.Cell { return word(q.Comparison.Verdict) }},
		column{"rate_theory_hz", func(p sweep.Result, q *pop) table.Cell {
			return cellIf(q.N > 0 && !p.Summary.NoFixedPoint, table.Number(q.FixedPoint.Rate))
		}},
		column{"stable", func(p sweep.Result, _ *pop) table.Cell {
			return cellIf(p.Summary.Pole != nil, table.Bool(!isUnstable(p)))
		}},
		column{"pole_re_per_s", func(p sweep.Result, _ *pop) table.Cell { return table.Number(growthRate(p)) }},
		column{"pole_im_per_s", func(p sweep.Result, _ *pop) table.Cell {
			if p.Summary.Pole == nil {
				return table.Cell{}
			}
			return table.Number(p.Summary.Pole.Im)
		}},
	)
	columns = append(columns, theoryColumns(points)...)
	perSource("rate_error_*_hz", func(s *sweep.Source) table.Cell { return table.Optional(s.RateError) })
	perSource("variance_*_hz2", func(s *sweep.Source) table.Cell { return table.Number(s.Variance) })
	perSource("peak_freq_*_hz", func(s *sweep.Source) table.Cell { return table.Optional(s.PeakFreq) })
	perSource("peak_power_*", func(s *sweep.Source) table.Cell { return table.Optional(s.PeakPower) })
	perSource("linear_distance_*_db", func(s *sweep.Source) table.Cell { return table.Optional(linear(s).Distance) })
	if slices.ContainsFunc(points, hops) {
		for _, state := range dwellStates {
			perSource("dwell_"+state.name+"_*_s", func(s *sweep.Source) table.Cell {
				return cellIf(state.of(s).Stays > 0, table.Number(state.of(s).Mean))
			})
			perSource("dwell_"+state.name+"_*_min_s", func(s *sweep.Source) table.Cell { return table.Optional(state.of(s).Low) })
			perSource("dwell_"+state.name+"_*_max_s", func(s *sweep.Source) table.Cell { return table.Optional(state.of(s).High) })
			perSource("stays_"+state.name+"_*", func(s *sweep.Source) table.Cell { return table.Int(state.of(s).Stays) })
		}
	}
	columns = append(columns, ifAnyCell(points,
		column{"slow_distance_db", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(q.Comparison.SlowDistance) }},
		column{"slow_noise_floor_db", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(q.Comparison.SlowNoiseFloor) }},
		column{"neuron_rate_sd_snn_hz", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(spiking(*q).NeuronRateSD) }},
		column{"neuron_cv_snn", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(spiking(*q).NeuronCV) }},
	)...)
	columns = append(columns, closureColumns(points)...)
	return append(columns,
		column{"negative_share_sfp", func(_ sweep.Result, q *pop) table.Cell {
			if s := q.Source(model.SFP); s != nil {
				return table.Number(s.NegativeShare)
			}
			return table.Cell{}
		}},
		column{"trial_distance_se", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(q.Comparison.TrialDistance) }},
		column{"trial_variance_ratio", func(_ sweep.Result, q *pop) table.Cell { return table.Optional(q.Comparison.TrialVarianceRatio) }},
		column{"reason", func(_ sweep.Result, q *pop) table.Cell { return word(q.Comparison.Reason) }},
		column{"warnings", func(p sweep.Result, _ *pop) table.Cell {
			return word(strings.Join(warning.Texts(p.Summary.Warnings), " | "))
		}},
		column{"error", func(p sweep.Result, _ *pop) table.Cell { return word(p.Summary.Error) }},
	)
}

// ifAnyCell returns those of the columns that are not empty throughout.
func ifAnyCell(points []sweep.Result, columns ...column) []column {
	return slices.DeleteFunc(columns, func(c column) bool {
		return !slices.ContainsFunc(points, func(p sweep.Result) bool {
			return slices.ContainsFunc(p.Summary.Populations, func(pop sweep.Population) bool { return c.cell(p, &pop) != table.Cell{} })
		})
	})
}

// spiking returns the figures of the spiking engine, which are zero if it did not run.
func spiking(pop sweep.Population) *sweep.Source {
	return cmp.Or(pop.Source(model.SNN), &sweep.Source{})
}

func word(s string) table.Cell { return cellIf(s != "", table.Text(s)) }

func cellIf(known bool, c table.Cell) table.Cell {
	if !known {
		return table.Cell{}
	}
	return c
}
