package export

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash"
	"io"
	"strings"

	"github.com/mesosweep/mesosweep/internal/build"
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
	Product  string            `json:"product"`
	Format   int               `json:"format"`
	Command  string            `json:"command"`
	Name     string            `json:"name"`
	Revision int               `json:"revision,omitempty"`
	Question string            `json:"question,omitempty"` // a digest of a fit's
	Export   string            `json:"export"`
	Build    build.Info        `json:"build"`
	Axes     []sweep.Axis      `json:"axes,omitempty"`
	Colors   map[string]string `json:"colors,omitempty"` // of the sources, in the figures
	Files    []File            `json:"files"`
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

// manifestWriter streams a manifest, one point to a line.
type manifestWriter struct {
	out    io.Writer
	sum    hash.Hash
	points int
}

func newManifestWriter(out io.Writer) *manifestWriter {
	sum := sha256.New()
	return &manifestWriter{out: io.MultiWriter(out, sum), sum: sum}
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

// end closes the manifest with the checksum of all that stands before it.
func (m *manifestWriter) end() error {
	_, err := io.WriteString(m.out, "\n  ],\n")
	if err == nil {
		_, err = io.WriteString(m.out, seal(m.sum.Sum(nil)))
	}
	return err
}

func seal(sum []byte) string { return fmt.Sprintf("  \"sha256\": \"%x\"\n}\n", sum) }

// isSealed reports whether a manifest is as it was written.
func isSealed(manifest []byte) bool {
	end := max(len(manifest)-len(seal(make([]byte, sha256.Size))), 0)
	sum := sha256.Sum256(manifest[:end])
	return string(manifest[end:]) == seal(sum[:])
}
