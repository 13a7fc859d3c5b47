package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Recipe is all that decides the result for one set of parameters, from every engine that runs it.
type Recipe struct {
	Network      model.Network `json:"network"`
	FixedPoint   int           `json:"fixed_point,omitempty"`
	Run          model.Run     `json:"run"` // an empty Start means each engine's default
	Eta          string        `json:"eta"`
	Engines      []string      `json:"engines"`
	Duration     float64       `json:"duration_s"`
	Segment      float64       `json:"segment_s"`
	Replicas     int           `json:"replicas"`
	RecordSpikes int           `json:"record_spikes,omitempty"`
	// Closure is empty for the white one, or else model.SelfConsistent: see ChooseClosure.
	Closure model.Closure `json:"closure,omitempty"`
}

// Bins returns the length of the recorded trace.
func (r Recipe) Bins() int { return max(1, r.Run.Bins(r.Duration)) }

// CheckTrace refuses a recording that is too long to hold.
func (r Recipe) CheckTrace() error {
	values := math.Round(r.Duration*1000/r.Run.Bin) * float64(len(r.Network.Populations))
	if values > param.MaxTraceValues {
		return param.Errorf("duration = %s in bins of %s makes a trace of %s values: the limit is %s; widen the bin or use replicas",
			param.Duration.Quantity(r.Duration), param.Bin.Quantity(r.Run.Bin), param.Format(values), param.Format(param.MaxTraceValues))
	}
	return nil
}

// ReplicasOf returns how many runs an engine makes: a noise-free one would only repeat itself.
func (r Recipe) ReplicasOf(engine string) int {
	if Named(engine).NoiseFree {
		return 1
	}
	return r.Replicas
}

// IsHeld reports whether total moments fix the state, so that no fixed point is searched for.
func (r Recipe) IsHeld() bool {
	return r.FixedPoint == 0 && !slices.ContainsFunc(r.Network.Populations, func(p model.Population) bool { return !p.Input.Total })
}

// Resolve puts the network at its fixed point. If theory finds none and nothing in the recipe
// needs one, the result holds the network alone, and its FixedPoint is nil.
func (r Recipe) Resolve(ctx context.Context) (model.Resolved, error) {
	resolved, err := theory.ResolveContext(ctx, r.Network, r.FixedPoint)
	if errors.Is(err, model.ErrNoFixedPoint) && !r.needsFixedPoint() {
		return model.Resolved{Network: r.Network}, nil
	}
	return resolved, err
}

// needsFixedPoint reports whether the user chose a fixed point, gave an input by its total moments
// at the fixed point, or named an engine that cannot do without one.
func (r Recipe) needsFixedPoint() bool {
	return r.FixedPoint != 0 ||
		slices.ContainsFunc(r.Network.Populations, func(p model.Population) bool { return p.Input.Total }) ||
		slices.ContainsFunc(r.Engines, func(name string) bool { return Named(name).NeedsFixedPoint })
}
