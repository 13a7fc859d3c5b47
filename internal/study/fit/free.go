package fit

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Free is a parameter whose value is sought between Low and High.
type Free struct {
	sweep.Axis
	Low, High float64
	Whole     bool
	Suffix    string // the unit that its values must carry, if that is not the parameter's own
}

// maxFree bounds the number of free parameters. The first search samples their whole range, which
// soon becomes hopeless with more.
const maxFree = 12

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
