// Package fit finds the parameters at which a network has measured or wanted rates and spectra.
//
// It first searches the whole range with linear theory, which costs milliseconds. A run of the SFP
// then shows whether theory holds at the best point. If it does not, the search goes on with the SFP,
// in rounds that each measure the slopes of the predictions around one point. The spiking network
// checks the result. A measured functional connectivity is fitted with linear theory alone.
// docs/guides/fitting.md describes the methods for users.
package fit

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// digits is how many significant digits a value has when it is tried or reported.
const digits = 6

// Question is all that a fit needs. It is stored as JSON with its campaign.
type Question struct {
	// Model has one value for each parameter. Its run settings are those of the validation.
	Model  grid.Description
	Free   []Free
	Target Target
	// FC, if set, is a measured functional connectivity, and takes the place of Target.
	FC   [][]float64 `json:",omitempty"`
	Data string      // a sentence on where the target came from
	// Replicas is the number of runs of the SFP at each point of the search.
	Replicas int
	// Simulate is false if theory alone is to be used, whether or not it holds.
	Simulate bool
}

// position is a value for each free parameter, scaled so that its range runs from 0 to 1.
type position []float64

func middle(dimensions int) position { return slices.Repeat(position{0.5}, dimensions) }

// Start returns the model somewhere in the middle of its ranges, as a campaign of one point.
func (q Question) Start() (c sweep.Campaign, err error) {
	family, err := q.family(q.Model)
	if err != nil {
		return c, err
	}
	const tries = 32 // the middle may be no valid model, as where a reset lies above the threshold
	for _, at := range append([]position{middle(len(q.Free))}, spread(tries, len(q.Free))...) {
		point, pointErr := family.PointAt(q.values(at)...)
		if pointErr == nil {
			return sweep.Campaign{Axes: family.Axes, Points: []sweep.Point{point}}, nil
		}
		err = cmp.Or(err, pointErr)
	}
	return c, err
}

// SizeRange returns the least and the greatest size that the ranges allow a population.
func (q Question) SizeRange(population int, start sweep.Point) (least, greatest int) {
	least = start.Recipe.Network.Populations[population].N
	greatest = least
	family, _ := q.family(q.Model) // it has given the start
	for k := range q.Free {
		for _, end := range []float64{0, 1} {
			at := middle(len(q.Free))
			at[k] = end
			if network, err := family.NetworkAt(q.values(at)...); err == nil {
				n := network.Populations[population].N
				least, greatest = min(least, n), max(greatest, n)
			}
		}
	}
	return least, greatest
}

// family returns a description as a function of the free parameters.
func (q Question) family(model grid.Description) (grid.Family, error) {
	var axes []sweep.Axis
	for _, f := range q.Free {
		model, axes = model.With(f.Name, param.Format(f.Low)+f.Suffix), append(axes, f.Axis)
	}
	return model.Family(axes)
}

// pointOf returns the point of a description at a position.
func (q Question) pointOf(model grid.Description, at position) (sweep.Point, error) {
	family, err := q.family(model)
	if err != nil {
		return sweep.Point{}, err
	}
	return family.PointAt(q.values(at)...)
}

// values returns those of the free parameters at a position.
func (q Question) values(at position) (values []float64) {
	for i, f := range q.Free {
		values = append(values, f.valueAt(at[i]))
	}
	return values
}

// rounded returns the position of the values that are really tried at a position.
func (q Question) rounded(at position) position {
	rounded := make(position, len(at))
	for i, f := range q.Free {
		rounded[i] = f.positionOf(f.valueAt(min(max(at[i], 0), 1)))
	}
	return rounded
}
