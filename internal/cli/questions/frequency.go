package questions

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// linearise also warns where the linear spectra describe no real network.
func (a *Answer) linearise(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (model.Resolved, *theory.Linear, error) {
	var point numbered
	var err error
	if point.Resolved, err = predictor.Resolve(ctx, recipe); err != nil {
		return point.Resolved, nil, err
	}
	linear, err := a.settle(ctx, predictor, recipe, &point, true)
	if err == nil && !point.Stable() {
		a.Warnings = append(a.Warnings, warning.New(warning.Unstable, nil,
			"where the fixed point is unstable (see `starter theory stability`) the linear spectrum is only formal: the network does not stay there"))
	}
	return point.Resolved, linear, err
}

// openLoops returns them as [frequency][population].
func openLoops(ctx context.Context, linear *theory.Linear, freqs []float64) (open [][]theory.OpenLoop, err error) {
	for _, freq := range freqs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		open = append(open, linear.OpenLoop(freq))
	}
	return open, nil
}

// Spectrum gives each population's normalised spectra, and the linear one in Hz²/Hz too.
func Spectrum(freqs []float64) Question {
	return Question{
		Columns:           []string{"population", "freq_hz", "eta", "eta_embedded", "renewal", "linear", "power", "eta_error", "eta_order"},
		RowsPerPopulation: len(freqs),
		Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
			resolved, linear, err := a.linearise(ctx, predictor, recipe)
			if err != nil {
				return a, err
			}
			job := recipe.Job(model.SFP)
			job.Network = resolved.Network
			tables, err := engine.Tables(job, eta.NewTable)
			if err != nil {
				return a, err
			}
			power, _, err := linear.Spectra(ctx, freqs, nil)
			if err != nil {
				return a, err
			}
			open, err := openLoops(ctx, linear, freqs)
			if err != nil {
				return a, err
			}
			for i, p := range recipe.Network.Populations {
				noise, err := noiseOf(resolved, i, tables[i], freqs)
				if err != nil {
					return a, err
				}
				plateau := resolved.FixedPoint[i].Rate / float64(p.N)
				for j, f := range freqs {
					a.add(slices.Concat([]table.Cell{table.Text(p.Name)},
						numbers(f, noise.exact[j], noise.embedded[j], open[j][i].Spectrum, power[i][j]/plateau, power[i][j]),
						[]table.Cell{table.Rounded(noise.maxError, 3), table.Int(noise.order)})...)
				}
			}
			return a, nil
		},
	}
}

// noise is a population's normalised eta, summed over its groups, and the worst of their embeddings.
type noise struct {
	exact, embedded []float64
	maxError        float64
	order           int
}

func noiseOf(r model.Resolved, population int, embeddings *eta.Table, freqs []float64) (n noise, err error) {
	groups, err := groupsOf(r, population)
	if err != nil {
		return n, err
	}
	n.exact, n.embedded = make([]float64, len(freqs)), make([]float64, len(freqs))
	for _, g := range groups {
		embedding, err := embeddings.WithShunt(g.Shunt).At(model.State{Rate: g.Rate, Mu: g.Mu, Sigma: g.Sigma})
		if err != nil {
			return n, err
		}
		n.maxError, n.order = max(n.maxError, embedding.MaxError()), max(n.order, embedding.Order())
		for j, f := range freqs {
			weight := g.weight
			if r.Correction != nil {
				gain := cmplx.Abs(r.Correction.Eta[population].Transform(complex(0, 2*math.Pi*f/1000)))
				weight *= gain * gain
			}
			n.exact[j] += weight * g.cell.Eta(f)
			n.embedded[j] += weight * embedding.Spectrum(f)
		}
	}
	return n, nil
}

// CrossSpectrum gives the linear cross-spectrum of each pair of populations, in Hz²/Hz.
func CrossSpectrum(freqs []float64) Question {
	return Question{
		Columns:           []string{"population", "with", "freq_hz", "re", "im", "coherence", "phase_deg"},
		RowsPerPopulation: len(freqs),
		Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
			_, linear, err := a.linearise(ctx, predictor, recipe)
			if err != nil {
				return a, err
			}
			populations := recipe.Network.Populations
			var pairs [][2]int
			for i := range populations {
				for j := i; j < len(populations); j++ {
					pairs = append(pairs, [2]int{i, j})
				}
			}
			power, cross, err := linear.Spectra(ctx, freqs, pairs)
			if err != nil {
				return a, err
			}
			for p, pair := range pairs {
				names := []table.Cell{table.Text(populations[pair[0]].Name), table.Text(populations[pair[1]].Name)}
				for j, z := range cross[p] {
					coherence := real(z*cmplx.Conj(z)) / (power[pair[0]][j] * power[pair[1]][j])
					a.add(slices.Concat(names, numbers(freqs[j], real(z), imag(z), coherence, degrees(z)))...)
				}
			}
			return a, nil
		},
	}
}

// Response gives an uncoupled neuron's response to a sine in mu.
func Response(freqs []float64) Question {
	return Question{
		Columns:           []string{"population", "freq_hz", "gain_hz_per_mv", "phase_deg"},
		ofNeurons:         true,
		RowsPerPopulation: len(freqs),
		Ask: func(ctx context.Context, predictor *predict.Predictor, recipe model.Recipe) (a Answer, err error) {
			var point numbered
			if point.Resolved, err = neuronsAt(ctx, predictor, recipe); err != nil {
				return a, err
			}
			linear, err := a.settle(ctx, predictor, recipe, &point, false)
			if err != nil {
				return a, err
			}
			open, err := openLoops(ctx, linear, freqs)
			for i, p := range recipe.Network.Populations {
				for j := range open {
					toMu := open[j][i].ToMu
					a.add(table.Text(p.Name), table.Number(freqs[j]), table.Number(cmplx.Abs(toMu)), table.Number(degrees(toMu)))
				}
			}
			return a, err
		},
	}
}

func degrees(z complex128) float64 { return cmplx.Phase(z) * 180 / math.Pi }
