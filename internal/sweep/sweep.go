// Package sweep is the plain data of a campaign: the points that a user asked for, and what is known
// about each once it has run. All of it is stored as JSON, so no number is NaN or infinite; one that
// is not known is a nil pointer.
package sweep

import "github.com/mesosweep/mesosweep/solver/model"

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
	Label  string       `json:"label"`
	Params []Param      `json:"params"` // the columns of the summary: the same names for every point of a campaign
	Recipe model.Recipe `json:"recipe"`
	// Refined marks a point that was added between those of the user's grid.
	Refined bool `json:"refined,omitempty"`
	// These mark the settings that the user left open, and that theory may lengthen before the point is stored.
	DefaultWarmup, DefaultSegment bool `json:"-"`
}

// Param is a parameter as the user would type it. Value is empty where it does not apply.
type Param struct {
	Name  string `json:"name"`
	Value string `json:"value"`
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

// Set changes the value of one of the point's Params. The recipe stays as it is.
func (p *Point) Set(name, value string) {
	for i := range p.Params {
		if p.Params[i].Name == name {
			p.Params[i].Value = value
		}
	}
}
