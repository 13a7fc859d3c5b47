package recording

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
)

// fileLayout is how one or more files were read.
type fileLayout struct {
	name, reading string
	others        int // further files that were read in the same way
	lastFile      int
}

func (r *reader) describeLayout(f file, reading string) {
	if f.population != absent {
		reading += " of " + r.Populations[f.population].Name
	}
	layouts := r.result.layouts
	if last := len(layouts) - 1; last >= 0 && layouts[last].reading == reading {
		if layouts[last].lastFile != f.number {
			layouts[last].others, layouts[last].lastFile = layouts[last].others+1, f.number
		}
		return
	}
	name := filepath.Base(f.path)
	if f.clusters != "" {
		name += " with " + filepath.Base(f.clusters)
	}
	r.result.layouts = append(layouts, fileLayout{name: name, reading: reading, lastFile: f.number})
}

// String lists the columns with their units.
func (l *layout) String() string {
	var names []string
	for _, c := range l.columns {
		name := string(cmp.Or(c.role, skipRole))
		switch c.role {
		case timeRole:
			name += " (" + l.timeUnit + ")"
		case rateRole:
			name = strings.TrimSpace(c.label+" "+name) + " (" + strings.ReplaceAll(cmp.Or(c.unit, "hz"), "hz", "Hz") + ")"
		}
		names = append(names, name)
	}
	return english.PluralWord(len(names), "the column", "the columns") + " " + strings.Join(names, ", ")
}

// Describe says what was read, so that a user can see a wrong reading. It returns a sentence for
// each kind of file, one for the window, and one for each population.
func (r Recording) Describe() []string {
	var lines []string
	for _, l := range r.layouts {
		if l.others > 0 {
			l.name += " and " + english.Plural(l.others, "further file", "")
		}
		lines = append(lines, fmt.Sprintf("Read %s as %s.", l.name, l.reading))
	}
	lines = append(lines, r.describeTrials())
	for _, a := range r.Populations {
		if a.Rates == nil {
			continue
		}
		what := "a rate trace"
		if a.Spikes > 0 || a.Fired > 0 {
			what = english.Plural(int(a.Spikes), "spike", "")
		}
		neurons := cmp.Or(a.intermittent, a.Recorded)
		if neurons > 0 {
			what += " of " + english.Plural(neurons, "neuron", "")
		}
		if a.Fired > 0 && a.Fired != neurons {
			what += fmt.Sprintf(" (%d fired)", a.Fired)
		}
		if a.intermittent > 0 {
			what += fmt.Sprintf(", which are observed at different times and have the noise of about %d", a.Recorded)
		}
		lines = append(lines, fmt.Sprintf("%s has %s, with a mean rate of %.4g Hz.", cmp.Or(a.Name, "It"), what, a.MeanRate()))
	}
	return lines
}

func (r Recording) describeTrials() string {
	shortest, longest := float64(slices.Min(r.Bins))*r.Bin/1000, float64(slices.Max(r.Bins))*r.Bin/1000
	text := fmt.Sprintf("The recording has %s from %.6g s to %.6g s, in bins of %g ms.", english.Plural(len(r.Bins), "trial", ""), r.Start, r.Start+longest, r.Bin)
	if shortest < longest {
		text = fmt.Sprintf("The recording has %d trials of %.6g s to %.6g s, and %.6g s in all, in bins of %g ms.", len(r.Bins), shortest, longest, r.Duration(), r.Bin)
	}
	if r.unobserved > 0 {
		text += fmt.Sprintf(" The observed intervals leave out %s.", english.Plural(int(r.unobserved), "spike", ""))
	}
	return text
}
