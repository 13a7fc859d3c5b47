package theory

import (
	"context"
	"math"
)

// Spectra returns the two-sided spectral densities of the rates, in Hz²/Hz, as power[population][frequency],
// and for the given pairs of population indices as cross[pair][frequency]. That of the pair (i, j) is the
// mean of Xi · conj(Xj), so its phase is positive when i leads j. Where the frequencies lie densely it
// interpolates, to a relative error of about 1e-6, or of 1e-3 for a large network.
func (l *Linear) Spectra(ctx context.Context, freqs []float64, pairs [][2]int) (power [][]float64, cross [][]complex128, err error) {
	count := len(l.members)
	solve, interpolate := l.smallSpectra, tabulate
	if l.isLarge() {
		solve, interpolate = l.largeSpectra, tabulateRoughly
	}
	spectraAt := solve(ctx, pairs)
	values := interpolate(freqs, count+len(pairs), func(freq float64, values []complex128, sizes []float64) {
		if ctx.Err() != nil {
			return
		}
		reportEvaluation(ctx)
		between := spectraAt(freq)
		for i := range count {
			values[i] = between(i, i)
			sizes[i] = real(values[i])
		}
		for k, pair := range pairs {
			values[count+k] = between(pair[0], pair[1])
			sizes[count+k] = math.Sqrt(sizes[pair[0]]) * math.Sqrt(sizes[pair[1]])
		}
	})
	power = make([][]float64, count)
	for i := range power {
		power[i] = make([]float64, len(freqs))
		for k, x := range values[i] {
			power[i][k] = max(real(x), 0)
		}
		values[i] = nil // it may be a large part of the process's memory
	}
	return power, values[count:], ctx.Err()
}

// crossSpectra gives those of two populations at one frequency.
type crossSpectra func(i, j int) complex128

// smallSpectra works out how much of each population's own noise reaches each rate.
func (l *Linear) smallSpectra(context.Context, [][2]int) func(freq float64) crossSpectra {
	w, system, mix := l.newLoop(), newMatrix(len(l.members)), squareRows(len(l.members))
	between := func(i, j int) complex128 { return innerProduct(mix[i], mix[j]) }
	return func(freq float64) crossSpectra {
		w.factoriseAt(freq, system)
		for i, row := range mix {
			clear(row)
			row[i] = scale(math.Sqrt(w.noise(i, freq)/w.sizes[i]), w.survival(i))
		}
		system.solve(mix)
		return between
	}
}

// largeSpectra knows only the given pairs, and those that are linked.
func (l *Linear) largeSpectra(ctx context.Context, pairs [][2]int) func(freq float64) crossSpectra {
	w, c := l.newLoop(), newCovariance(l.newPattern(pairs).newSparse())
	return func(freq float64) crossSpectra {
		w.factoriseUnscaled(freq, c.factors)
		c.solve(ctx, func(i int) float64 { return w.noise(i, freq) / w.sizes[i] })
		return c.at
	}
}
