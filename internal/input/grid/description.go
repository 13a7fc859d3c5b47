// Package grid turns the description of a campaign into its points.
//
// A Description is what the user wrote, still as text: ReadFile makes one from a file, and With adds
// to one. New parses it into a Grid, in which each parameter has one or more values. Grid.Campaign
// then builds a recipe and a label for every combination of those values.
package grid

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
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
	// DefaultClosure, if set, takes the place of that parameter's default.
	DefaultClosure model.Closure `json:",omitempty"`
	// IndependentNoise gives each point its own random streams. Without it, all points share theirs.
	IndependentNoise bool
	// Tables and Matrices hold the files that the entries name, by their path. New reads those that
	// are missing and adds them, so that a stored description does not need the files.
	Tables   map[string]*TimeCourse
	Matrices map[string]*Matrix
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

func (d Description) quietGrid(isAccepted bool) (*Grid, error) {
	d.Tables, d.Matrices = maps.Clone(d.Tables), maps.Clone(d.Matrices) // parsing may add to them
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
	d.Entries = slices.DeleteFunc(withoutOrigins(d.Entries), func(e Entry) bool { return !IsParameter(e.Key) })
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
}

// Rank orders the places in which a parameter can be given. The highest wins.
type Rank int

// The ranks, from the lowest.
const (
	rankModel       Rank = iota - 1 // a default of another simulator's model
	RankNetworkFile                 // at the top level of that file
	RankConfigFile
	RankVariable
	RankFlag
	rankPointsFile
	rankBlock // inside a population or a projection
	rankPath  // added to one of the first five if the key is a path, which then wins over the block
)

// Entry is what a flag, a variable or a key in a file says, before it is parsed.
type Entry struct {
	Key     string
	Written string   // the key as the user spelt it, in lower case and without a unit: "weight" for j
	Texts   []string // the value, or the items of a list
	Unit    string   // if the key names one, as tau_ms does
	Rank    Rank
	Origin  string      // for messages: "--tau", "MESOSWEEP_TAU" or a file and a line
	Dir     string      // the folder of the file; empty for a flag or a variable
	Table   *TimeCourse // a stimulus whose times and values stand in the file

	// Replaces is the entry in the file that a flag or a variable hides, for a question about its unit.
	Replaces *Entry `json:"-"`
}

// Text returns the value, with commas between the items of a list.
func (e Entry) Text() string { return strings.Join(e.Texts, ",") }

// Locate puts the entry's origin before an error. A flag needs none, since the message names it.
func (e Entry) Locate(err error) error {
	if err == nil || e.Origin == "--"+e.Key {
		return err
	}
	return fmt.Errorf("%s: %w", e.Origin, err)
}

// Errorf returns bad input at the entry's origin.
func (e Entry) Errorf(format string, args ...any) error {
	return e.Locate(param.Errorf(format, args...))
}

// FilePath resolves a path against the entry's file and the home folder. It leaves a URL alone.
func (e Entry) FilePath(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if path == "" || e.Dir == "" || filepath.IsAbs(path) || strings.Contains(path, "://") {
		return path
	}
	return filepath.Join(e.Dir, path)
}

// commaBeforePath finds the comma in "E.mu=18,20,E.tau=10" at which the next path begins.
var commaBeforePath = regexp.MustCompile(`,([^,;=\n]+=)`)

// SplitPaths splits the value of "set" into an entry for each PATH=VALUES.
func (e Entry) SplitPaths() ([]Entry, error) {
	var paths []Entry
	lines := commaBeforePath.ReplaceAllString(strings.Join(e.Texts, "\n"), "\n$1")
	for _, text := range strings.FieldsFunc(lines, func(r rune) bool { return r == '\n' || r == ';' }) {
		equals := strings.LastIndex(text, "=")
		if equals < 1 {
			return nil, e.Errorf("set = %.60q is not PATH=VALUES, as in E.mu=18,20 or I:E.j=-0.5", text)
		}
		path := e
		path.Key, path.Texts = strings.TrimSpace(text[:equals]), []string{text[equals+1:]}
		if e.Rank == RankFlag {
			path.Origin += " " + path.Key
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// Find returns the entry with the given key, or nil.
func Find(entries []Entry, key string) *Entry {
	if i := slices.IndexFunc(entries, func(e Entry) bool { return e.Key == key }); i >= 0 {
		return &entries[i]
	}
	return nil
}
