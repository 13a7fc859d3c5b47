package config

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// rank orders the places where a parameter can be given: the highest wins.
type rank int

const (
	inNetworkFile rank = iota // at its top level
	inConfigFile
	inVariable
	inFlag
	inPointsFile
	ownField // of one population or projection
	bySet    // a rank of the first five is added for a field addressed by its path
)

// entry is what a flag, a variable or a key of a file says, before it is parsed.
type entry struct {
	key    string
	texts  []string
	unit   string // named by the key
	rank   rank
	origin string // for messages
	dir    string // against which paths are resolved; empty outside files
	table  *timeCourse
}

func (e *entry) text() string { return strings.Join(e.texts, ",") }

// locate prefixes an error with the entry's origin, unless the message already shows it.
func (e *entry) locate(err error) error {
	if err == nil || e.origin == "--"+e.key {
		return err
	}
	return fmt.Errorf("%s: %w", e.origin, err)
}

func (e *entry) errorf(format string, args ...any) error {
	return e.locate(param.Errorf(format, args...))
}

// path resolves a path against the entry's file and the home folder. It leaves a URL alone.
func (e *entry) path(text string) string {
	if rest, ok := strings.CutPrefix(text, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if text == "" || e.dir == "" || filepath.IsAbs(text) || strings.Contains(text, "://") {
		return text
	}
	return filepath.Join(e.dir, text)
}

var nextAssignment = regexp.MustCompile(`,([^,;=\n]+=)`)

// assignments splits the value of --set into an entry for each PATH=VALUES.
func (e *entry) assignments() ([]*entry, error) {
	var all []*entry
	between := func(r rune) bool { return r == '\n' || r == ';' }
	for _, text := range strings.FieldsFunc(nextAssignment.ReplaceAllString(strings.Join(e.texts, "\n"), "\n$1"), between) {
		at := strings.LastIndex(text, "=")
		if at < 1 {
			return nil, e.errorf("set = %.60q is not PATH=VALUES, as in E.mu=18,20 or I:E.j=-0.5", text)
		}
		assignment := *e
		assignment.key, assignment.texts = strings.TrimSpace(text[:at]), []string{text[at+1:]}
		if e.rank == inFlag {
			assignment.origin = e.origin + " " + assignment.key
		}
		all = append(all, &assignment)
	}
	return all, nil
}
