package predict

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/engine"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// linearise also warns where the linear spectra describe no real network.
func (a *Answer) linearise(resolved model.Resolved) (*theory.Linear, error) {
	linear, err := theory.Linearise(resolved)
	if err != nil {
		return nil, err
	}
	if pole, found := linear.LeadingPole(); found && real(pole) >= 0 {
		a.Warnings = append(a.Warnings, warning.New(warning.Unstable, nil,
			"where the fixed point is unstable (see `starter theory stability`) the linear spectrum is only formal: the network does not stay there"))
	}
	return linear, nil
}

// Spectrum gives each population's normalised spectra, and the linear one in Hz²/Hz too.
func Spectrum(freqs []float64) Question {
	return Question{
		Columns:           []string{"population", "freq_hz", "eta", "eta_embedded", "renewal", "linear", "power", "eta_error", "eta_order"},
		RowsPerPopulation: len(freqs),
		Ask: func(recipe sweep.Recipe) (a Answer, err error) {
			resolved, err := theory.Resolve(recipe.Network, recipe.FixedPoint)
			if err != nil {
				return a, err
			}
			neurons, err := cellsAt(recipe.Network, resolved.FixedPoint)
			if err != nil {
				return a, err
			}
			linear, err := a.linearise(resolved)
			if err != nil {
				return a, err
			}
			tables, err := engine.JobOf(recipe, sweep.SFP).Tables(eta.NewTable)
			if err != nil {
				return a, err
			}
			power, _ := linear.Spectra(freqs, nil)
			for i, p := range recipe.Network.Populations {
				embedding, err := tables[i].At(resolved.FixedPoint[i])
				if err != nil {
					return a, err
				}
				plateau, worst := resolved.FixedPoint[i].Rate/float64(p.N), embedding.MaxError()
				for j, f := range freqs {
					a.add(slices.Concat([]table.Cell{table.Text(p.Name)},
						numbers(f, neurons[i].Eta(f), embedding.Spectrum(f), neurons[i].Renewal(f), power[i][j]/plateau, power[i][j]),
						[]table.Cell{table.Rounded(worst, 3), table.Int(embedding.Order())})...)
				}
			}
			return a, nil
		},
	}
}

// CrossSpectrum gives the linear cross-spectrum of each pair of populations, in Hz²/Hz.
func CrossSpectrum(freqs []float64) Question {
	return Question{
		Columns:           []string{"population", "with", "freq_hz", "re", "im", "coherence", "phase_deg"},
		RowsPerPopulation: len(freqs),
		Ask: func(recipe sweep.Recipe) (a Answer, err error) {
			resolved, err := theory.Resolve(recipe.Network, recipe.FixedPoint)
			if err != nil {
				return a, err
			}
			linear, err := a.linearise(resolved)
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
			power, cross := linear.Spectra(freqs, pairs)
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
		RowsPerPopulation: len(freqs),
		Ask: func(recipe sweep.Recipe) (a Answer, err error) {
			states, err := inputs(recipe)
			if err != nil {
				return a, err
			}
			neurons, err := cellsAt(recipe.Network, states)
			for i, cell := range neurons {
				for _, f := range freqs {
					toMu, _ := cell.Response(complex(0, 2*math.Pi*f))
					a.add(table.Text(recipe.Network.Populations[i].Name), table.Number(f), table.Number(cmplx.Abs(toMu)), table.Number(degrees(toMu)))
				}
			}
			return a, err
		},
	}
}

func degrees(z complex128) float64 { return cmplx.Phase(z) * 180 / math.Pi }
