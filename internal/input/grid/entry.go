package grid

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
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

// Rank orders the places in which a parameter can be given. The highest wins.
type Rank int

// The ranks, from the lowest.
const (
	rankModel       Rank = iota - 1 // a default of another simulator's model
	RankNetworkFile                 // at the top level of that file
	RankConfigFile
	RankVariable // of the environment
	RankFlag
	rankPointsFile
	rankBlock // inside a population or a projection
	rankPath  // added to one of the first five if the key is a path, which then wins over the block
)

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
