// Package sweep is the plain data of a campaign: the points that a user asked for, and what is known
// about each once it has run. All of it is stored as JSON, so no number is NaN or infinite; one that
// is not known is a nil pointer.
package sweep

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The engines, by the names that users give.
const (
	SFP = "sfp"
	SNN = "snn"
	FP  = "fp"
)

// Campaign is a named list of points.
type Campaign struct {
	Name   string  `json:"name"`
	Axes   []Axis  `json:"axes,omitempty"`
	Points []Point `json:"-"` // stored in pages
}

// Axis is a parameter that takes more than one value in a campaign.
type Axis struct {
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
}

// Point is one set of parameters.
type Point struct {
	// Label names the parameters that differ from their defaults. It is safe as a folder name,
	// and unique within a campaign.
	Label  string  `json:"label"`
	Params []Param `json:"params"` // the columns of the summary: the same names for every point of a campaign
	Recipe Recipe  `json:"recipe"`
}

// Param is a parameter as the user would type it. Value is empty where it does not apply.
type Param struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Recipe is all that decides a point's result.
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
}

// Bins returns the length of the recorded trace.
func (r Recipe) Bins() int { return max(1, r.Run.Bins(r.Duration)) }

// CheckTrace refuses a recording that is too long to hold.
func (r Recipe) CheckTrace() error {
	if values := math.Round(r.Duration*1000/r.Run.Bin) * float64(len(r.Network.Populations)); values > param.MaxTraceValues {
		return param.Errorf("duration = %s in bins of %s makes a trace of %s values: the limit is %s; widen the bin or use replicas",
			param.Duration.Quantity(r.Duration), param.Bin.Quantity(r.Run.Bin), param.Format(values), param.Format(param.MaxTraceValues))
	}
	return nil
}

// ReplicasOf returns how many runs an engine makes: the noise-free one would only repeat itself.
func (r Recipe) ReplicasOf(engine string) int {
	if engine == FP {
		return 1
	}
	return r.Replicas
}

// IsHeld reports whether total moments fix the state, so that no fixed point is searched for.
func (r Recipe) IsHeld() bool {
	return r.FixedPoint == 0 && !slices.ContainsFunc(r.Network.Populations, func(p model.Population) bool { return !p.Input.Total })
}

// Value returns the named parameter of the point, or "".
func (p Point) Value(name string) string {
	for _, given := range p.Params {
		if given.Name == name {
			return given.Value
		}
	}
	return ""
}
