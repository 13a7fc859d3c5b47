package export

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	manifestName = "manifest.json"
	product      = "mesosweep"
)

// heading is the part of the manifest before its points.
type heading struct {
	Product  string       `json:"product"`
	Format   int          `json:"format"`
	Command  string       `json:"command"`
	Name     string       `json:"name"`
	Revision int          `json:"revision,omitempty"`
	Export   string       `json:"export"`
	Build    build.Info   `json:"build"`
	Axes     []sweep.Axis `json:"axes,omitempty"`
	Files    []File       `json:"files"`
}

// pointFiles is what a later export needs to know of a point.
type pointFiles struct {
	Label    string            `json:"label"`
	Key      string            `json:"key"`
	Status   string            `json:"status"`
	Analysis int               `json:"analysis_revision,omitempty"`
	RunKeys  map[string]string `json:"run_keys"`
	Files    []File            `json:"files,omitempty"`
}

// provenance is a point in the manifest.
type provenance struct {
	pointFiles
	Error          string            `json:"error,omitempty"`
	Warnings       []string          `json:"warnings,omitempty"`
	WarningDetails []warning.Warning `json:"warning_details,omitempty"`
	Recipe         model.Recipe      `json:"recipe"`
	Resolved       *model.Resolved   `json:"resolved,omitempty"`
	Runs           []store.Record    `json:"runs,omitempty"`
}

// earlier is the manifest that a folder already holds.
type earlier struct {
	heading
	Points []pointFiles `json:"points"`
}

// manifestWriter streams a manifest, one point to a line.
type manifestWriter struct {
	out    io.Writer
	points int
}

func (m *manifestWriter) begin(h heading) error {
	head, err := json.MarshalIndent(h, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(m.out, "%s,\n  \"points\": [", head[:len(head)-len("\n}")])
	}
	return err
}

// add lists a point, and names its long stimulus tables by their hashes.
func (m *manifestWriter) add(p provenance, inputs store.Inputs) error {
	p.Recipe.Network = inputs.Extract(p.Recipe.Network)
	line, err := json.Marshal(p)
	if err == nil {
		_, err = fmt.Fprintf(m.out, "%s\n    %s", strings.Repeat(",", min(m.points, 1)), line)
	}
	m.points++
	return err
}

func (m *manifestWriter) end() error {
	_, err := io.WriteString(m.out, "\n  ]\n}\n")
	return err
}

// Check refuses a folder that holds anything but an earlier export of the same campaign, or that
// cannot be written. Call it before the work begins.
func (e Export) Check(dir string) error {
	if _, err := e.claim(dir); err != nil {
		return err
	}
	existing := dir
	for _, err := os.Stat(existing); err != nil && filepath.Dir(existing) != existing; _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	probe, err := os.CreateTemp(existing, partialPrefix)
	if err != nil {
		return param.Errorf("out = %s cannot be written: %v", dir, errors.Unwrap(err))
	}
	defer os.Remove(probe.Name()) // another export may have tidied it away
	return probe.Close()
}

// claim returns the manifest that this export replaces, or an empty one.
func (e Export) claim(dir string) (old earlier, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return old, param.Errorf("out = %s is no usable folder: %v", dir, errors.Unwrap(err))
	}
	if !slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return !strings.HasPrefix(entry.Name(), partialPrefix) }) {
		return old, nil
	}
	data, err := os.ReadFile(filepath.Join(dir, manifestName))
	switch {
	case err != nil || json.Unmarshal(data, &old) != nil || old.Product != product:
		return old, param.Errorf("out = %s holds other files, which are never overwritten: choose a new or empty folder", dir)
	case old.Format > store.Format:
		return old, param.Errorf("out = %s has format %d, which is newer than the format %d of this build: upgrade mesosweep, or choose another folder", dir, old.Format, store.Format)
	case old.Command != e.Command || old.Name != e.Name && !e.extends(old):
		return old, param.Errorf("out = %s holds the results of `%s` named %q, which are never overwritten: choose another folder", dir, old.Command, old.Name)
	}
	return old, nil
}

// extends reports whether this is an unnamed campaign grown by more points, time or replicas.
func (e Export) extends(old earlier) bool {
	runs := map[string]bool{}
	for _, entry := range e.Entries {
		runs[entry.Key] = true // a point of theory has no run
		for _, key := range entry.Runs {
			runs[key] = true
		}
	}
	for _, point := range old.Points {
		if len(point.RunKeys) == 0 && !runs[point.Key] {
			return false
		}
		for _, key := range point.RunKeys {
			if !runs[key] {
				return false
			}
		}
	}
	return store.IsDerivedName(old.Name) && store.IsDerivedName(e.Name)
}
