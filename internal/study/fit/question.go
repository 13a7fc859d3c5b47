// Package fit finds the parameters at which a network has measured or wanted rates and spectra.
//
// It first searches the whole range with linear theory, which costs milliseconds. A run of the SFP
// then shows whether theory holds at the best point. If it does not, the search goes on with the SFP,
// in rounds that each measure the slopes of the predictions around one point. The spiking network
// checks the result. docs/guides/fitting.md describes the method for users.
package fit

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// maxFree bounds the number of free parameters. The first search samples their whole range, which
// soon becomes hopeless with more.
const maxFree = 12

// digits is how many significant digits a value has when it is tried or reported.
const digits = 6

// Question is all that a fit needs. It is stored as JSON with its campaign.
type Question struct {
	// Model has one value for each parameter. Its run settings are those of the validation.
	Model  grid.Description
	Free   []Free
	Target Target
	Data   string // a sentence on where the target came from
	// Replicas is the number of runs of the SFP at each point of the search.
	Replicas int
	// Simulate is false if theory alone is to be used, whether or not it holds.
	Simulate bool
}

// Free is a parameter whose value is sought between Low and High.
type Free struct {
	sweep.Axis
	Low, High float64
	Whole     bool
	Suffix    string // the unit that its values must carry, if that is not the parameter's own
}

// position is a value for each free parameter, scaled so that its range runs from 0 to 1.
type position []float64

func middle(dimensions int) position { return slices.Repeat(position{0.5}, dimensions) }

// isLogarithmic reports whether positions go with the logarithm of the value. Parameters that act
// as a product then trade off along a straight line. A very wide range, such as 0.001 to 10, is
// more likely meant to start near zero.
func (f Free) isLogarithmic() bool {
	const maxRatio = 200
	ratio := max(f.High/f.Low, f.Low/f.High)
	return f.Low*f.High > 0 && (ratio <= maxRatio || f.Whole)
}

func (f Free) valueAt(x float64) float64 {
	value := f.Low + x*(f.High-f.Low)
	if f.isLogarithmic() {
		value = f.Low * math.Pow(f.High/f.Low, x)
	}
	if f.Whole {
		return math.Round(value)
	}
	return min(max(portable.Significant(value, digits), f.Low), f.High)
}

func (f Free) positionOf(value float64) float64 {
	if f.isLogarithmic() {
		return math.Log(value/f.Low) / math.Log(f.High/f.Low)
	}
	return (value - f.Low) / (f.High - f.Low)
}

// ParseFree reads the values of --free, each NAME=LOW:HIGH.
func ParseFree(model grid.Description, texts []string) ([]Free, error) {
	entries, err := grid.Entry{Texts: texts}.SplitPaths()
	if err != nil || len(entries) == 0 || len(entries) > maxFree {
		return nil, param.Errorf("name 1 to %d parameters to fit, each as --free NAME=LOW:HIGH, for example --free kj=0:15", maxFree)
	}
	// A parameter may need another one, as adapt-b needs adapt-tau. So while each is read, the others
	// stand at their low ends or, if that does not work, at their high ends.
	atLowEnds, atHighEnds := model, model
	for _, e := range entries {
		ends := strings.Split(e.Text(), ":")
		if len(ends) != 2 || strings.Contains(e.Text(), ",") {
			return nil, param.Errorf("free = %s=%s is not a range: write its two ends, as in --free kj=0:15", e.Key, e.Text())
		}
		atLowEnds, atHighEnds = atLowEnds.With(e.Key, ends[0]), atHighEnds.With(e.Key, ends[1])
	}
	var all []Free
	for _, e := range entries {
		free, err := parseRange(atLowEnds, e)
		if err != nil {
			var highErr error
			if free, highErr = parseRange(atHighEnds, e); highErr != nil {
				return nil, err
			}
		}
		if slices.ContainsFunc(all, func(other Free) bool { return other.Name == free.Name }) {
			return nil, param.Errorf("%s is free twice: give it one range", free.Name)
		}
		all = append(all, free)
	}
	return all, nil
}

// parseRange reads a range from the campaign of its two ends, where its name and units are resolved.
func parseRange(model grid.Description, e grid.Entry) (Free, error) {
	c, err := model.With(e.Key, strings.Replace(e.Text(), ":", ", ", 1)).Campaign()
	switch {
	case err != nil:
		return Free{}, err
	case len(c.Points) > 2 || len(c.Axes) > 1:
		return Free{}, param.Errorf("a fit starts from one model, but these settings give several: give one value for each parameter that is not free")
	case len(c.Axes) == 0:
		return Free{}, param.Errorf("free = %s=%s gives the same model at both ends: widen the range, or check that %[1]s applies", e.Key, e.Text())
	}
	f := Free{Axis: c.Axes[0]}
	spec, _ := param.Lookup(f.Name[strings.LastIndex(f.Name, ".")+1:]) // a variable has none
	if len(spec.Choices) > 0 || spec.Owner == param.Run || spec.Owner == param.Network {
		return f, param.Errorf("%s cannot be free: only a number that describes the network can", f.Name)
	}
	if slices.Contains(spec.Physical, f.Unit) {
		f.Suffix = f.Unit
	}
	var ends [2]float64
	for i, point := range c.Points {
		if ends[i], err = strconv.ParseFloat(point.Value(f.Name), 64); err != nil {
			return f, param.Errorf("free = %s=%s is not a range of numbers", e.Key, e.Text())
		}
	}
	f.Low, f.High, f.Whole = min(ends[0], ends[1]), max(ends[0], ends[1]), spec.Whole
	return f, nil
}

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

// family returns a description as a function of the free parameters.
func (q Question) family(model grid.Description) (grid.Family, error) {
	var axes []sweep.Axis
	for _, f := range q.Free {
		model, axes = model.With(f.Name, param.Format(f.Low)+f.Suffix), append(axes, f.Axis)
	}
	return model.Family(axes)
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
