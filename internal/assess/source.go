package assess

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// maxKeptBytes is the size up to which a replica is kept in memory between the two passes over it.
const maxKeptBytes = 8 << 20

// Source is an engine or a recording, binned as the recipe says. Sources may differ in length.
type Source struct {
	Name     string // an engine's, or sweep.Recording
	Replicas int
	// Read hands a replica to each in pieces, in the order of time and without the warm-up. The cuts
	// may lie anywhere, and a piece is valid only during the call. A large replica is read twice.
	// A recording has a nil trace for each population that it lacks.
	Read func(replica int, each func(piece model.Trace) error) (model.Diagnostics, error)
	// Subsets is empty, or has for each population the Subset that was recorded, or nil for all of it.
	Subsets []*Subset
}

// Subset describes a recording of only some of a population's neurons.
type Subset struct {
	Neurons int
	// Noise holds traces whose mean spectrum is what the choice of neurons adds to the population's:
	// (1/M − 1/N) times that of one neuron's spike train. It is added to the model's spectra.
	// If it is nil, theory's spike trains are used.
	Noise [][]float32
	// RateError is the standard error that the choice of neurons gives the mean rate, or 0.
	RateError float64
}

// InMemory returns a source that consists of the given replicas.
func InMemory(name string, replicas []model.Trace) Source {
	read := func(replica int, each func(model.Trace) error) (model.Diagnostics, error) {
		return replicas[replica].Diagnostics, each(replicas[replica])
	}
	return Source{Name: name, Replicas: len(replicas), Read: read}
}

// replicaReader goes over one replica twice. The first pass finds the means, which a spectrum must
// know before its first segment.
type replicaReader struct {
	source      Source
	replica     int
	diagnostics model.Diagnostics
	nonFinite   bool // some rates were NaN or infinite, and became zeros
	kept        []model.Trace
	bytes       int
}

func (r *replicaReader) firstPass(ctx context.Context, each func(model.Trace)) error {
	const bytesPerRate, bytesPerSpike = 4, 16
	return r.read(ctx, func(piece model.Trace) {
		each(piece)
		r.bytes += bytesPerSpike * len(piece.Spikes)
		for _, rates := range piece.Rates {
			r.bytes += bytesPerRate * len(rates)
		}
		if r.bytes > maxKeptBytes {
			r.kept = nil
			return
		}
		clone := model.Trace{Spikes: slices.Clone(piece.Spikes)}
		for _, rates := range piece.Rates {
			clone.Rates = append(clone.Rates, slices.Clone(rates))
		}
		r.kept = append(r.kept, clone)
	})
}

func (r *replicaReader) secondPass(ctx context.Context, each func(model.Trace)) error {
	if r.bytes > maxKeptBytes {
		return r.read(ctx, each)
	}
	for i := 0; i < len(r.kept) && ctx.Err() == nil; i++ {
		each(r.kept[i])
	}
	return ctx.Err()
}

func (r *replicaReader) read(ctx context.Context, each func(model.Trace)) (err error) {
	r.diagnostics, err = r.source.Read(r.replica, func(piece model.Trace) error {
		// A long piece is cut, so that the context is heeded within a fraction of a second.
		const maxValues = 1 << 18
		bins, length := binsOf(piece), max(maxValues/max(len(piece.Rates), 1), 1)
		for from := 0; from < max(bins, 1) && ctx.Err() == nil; from += length {
			part := model.Trace{Spikes: piece.Spikes}
			for _, rates := range piece.Rates {
				part.Rates = append(part.Rates, r.finiteRates(rates[min(from, len(rates)):min(from+length, len(rates))]))
			}
			each(part)
			piece.Spikes = nil
		}
		return ctx.Err()
	})
	return err
}

// binsOf returns the length of a piece, of which a recording may lack populations.
func binsOf(piece model.Trace) (bins int) {
	for _, rates := range piece.Rates {
		bins = max(bins, len(rates))
	}
	return bins
}

// finiteRates returns the rates with zeros for whatever is not finite, leaving the source's untouched.
func (r *replicaReader) finiteRates(rates []float32) []float32 {
	broken := func(x float32) bool { return !finite(float64(x)) }
	if !slices.ContainsFunc(rates, broken) {
		return rates
	}
	r.nonFinite, rates = true, slices.Clone(rates)
	for bin, x := range rates {
		if broken(x) {
			rates[bin] = 0
		}
	}
	return rates
}
