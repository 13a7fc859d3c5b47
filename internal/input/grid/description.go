// Package grid turns the description of a campaign into its points.
//
// A Description is what the user wrote, still as text: ReadFile makes one from a file, and With adds
// to one. New parses it into a Grid, in which each parameter has one or more values. Grid.Campaign
// then builds a recipe and a label for every combination of those values.
package grid

import (
	"maps"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/matrix"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Description is a network and its run, in which a parameter may have several values. It is plain
// data that can be stored as JSON.
type Description struct {
	Entries     []Entry // of the run, and defaults for every population and projection
	Paths       []Entry // whose key is a path, such as "E.mu" or "I:E.j"
	Populations []Block // if there are none, one population projects onto itself
	Projections []Block
	Variables   []Entry // named numbers for expressions
	PointsFile  string
	Engines     []string
	// DefaultClosure is white in the stored studies of theory alone that were begun when that was their default.
	DefaultClosure model.Closure `json:",omitempty"`
	// IndependentNoise gives each point its own random streams. Without it, all points share theirs.
	IndependentNoise bool
	// SharedNoise says that the user has turned IndependentNoise off, which a decision would turn on.
	SharedNoise bool `json:",omitempty"`
	// FractionalK is set by New where an expression gives k. The studies that were stored without it rounded that.
	FractionalK bool `json:",omitempty"`
	// Tables, Matrices and RegionTables hold the files that the entries name, by their path. New reads those that
	// are missing and adds them, so that a stored description does not need the files.
	Tables       map[string]*TimeCourse
	Matrices     map[string]*Matrix
	RegionTables map[string]*matrix.Table `json:",omitempty"`
}

// With returns a copy in which the parameter or path has the given values, written as for a flag:
// "5" or "5:12:0.5". They replace what a flag, a variable or a file said under the same name.
func (d Description) With(path, values string) Description {
	isReplaced := func(e Entry) bool { return e.Key == path }
	d.Entries = slices.DeleteFunc(slices.Clone(d.Entries), isReplaced)
	d.Paths = slices.DeleteFunc(slices.Clone(d.Paths), isReplaced)
	d.Paths = append(d.Paths, Entry{Key: path, Texts: []string{values}, Rank: RankFlag, Origin: path})
	return d
}

// Campaign returns the points of a description whose warnings have been shown already, or cannot arise.
func (d Description) Campaign() (sweep.Campaign, error) {
	g, err := d.quietGrid(false)
	if err != nil {
		return sweep.Campaign{}, err
	}
	return g.Campaign()
}

// quietGrid parses a copy of the description, and drops its warnings.
func (d Description) quietGrid(isAccepted bool) (*Grid, error) {
	d.Tables, d.Matrices, d.RegionTables = maps.Clone(d.Tables), maps.Clone(d.Matrices), maps.Clone(d.RegionTables) // parsing may add to them
	g := &Grid{description: &d, onWarning: func(warning.Warning) {}, isAccepted: isAccepted}
	return g, g.parseDescription()
}

// Portable returns the description as a study stores it: without the settings of the process that a
// file may hold beside the model, and without line numbers, so that neither starts a new revision.
func (d Description) Portable() Description {
	withoutOrigins := func(entries []Entry) []Entry {
		entries = slices.Clone(entries)
		for i := range entries {
			entries[i].Origin = entries[i].Key
		}
		return entries
	}
	d.Entries = slices.DeleteFunc(withoutOrigins(d.Entries), func(e Entry) bool { return !IsModelKey(e.Key) })
	d.Paths, d.Variables = withoutOrigins(d.Paths), withoutOrigins(d.Variables)
	d.Populations, d.Projections = slices.Clone(d.Populations), slices.Clone(d.Projections)
	for _, blocks := range [][]Block{d.Populations, d.Projections} {
		for i := range blocks {
			blocks[i].Origin, blocks[i].Entries = "", withoutOrigins(blocks[i].Entries)
		}
	}
	return d
}

// Block is a population or a projection in a file.
type Block struct {
	Name     string
	From, To []string // of a projection
	Origin   string
	Entries  []Entry

	Region  string `json:",omitempty"` // of a population that exists once, in this region
	Shared  bool   `json:",omitempty"` // the population exists once, in no region
	Between bool   `json:",omitempty"` // the projection joins each two regions
}
