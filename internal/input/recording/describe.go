package recording

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize/english"
)

// fileLayout is how one or more files were read.
type fileLayout struct {
	name, reading string
	others        int // further files that were read in the same way
}

func (r *reader) describeLayout(f file, reading string) {
	if f.population != absent {
		reading += " of " + r.Populations[f.population].Name
	}
	layouts := r.result.layouts
	if last := len(layouts) - 1; last >= 0 && layouts[last].reading == reading {
		layouts[last].others++
		return
	}
	name := filepath.Base(f.path)
	if f.clusters != "" {
		name += " with " + filepath.Base(f.clusters)
	}
	r.result.layouts = append(layouts, fileLayout{name: name, reading: reading})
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

// Duration returns the length of one trial, in s.
func (r Recording) Duration() float64 { return float64(r.Bins) * r.Bin / 1000 }

// MeanRate returns the mean over all trials, in Hz.
func (a Activity) MeanRate() float64 {
	var sum, bins float64
	for _, trial := range a.Rates {
		for _, rate := range trial {
			sum += float64(rate)
		}
		bins += float64(len(trial))
	}
	return sum / bins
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
	lines = append(lines, fmt.Sprintf("The recording has %s from %.6g s to %.6g s, in bins of %g ms.",
		english.Plural(r.Trials, "trial", ""), r.Start, r.Start+r.Duration(), r.Bin))
	for _, a := range r.Populations {
		if a.Rates == nil {
			continue
		}
		what := "a rate trace"
		if a.Spikes > 0 || a.Fired > 0 {
			what = english.Plural(int(a.Spikes), "spike", "")
		}
		if a.Recorded > 0 {
			what += " of " + english.Plural(a.Recorded, "neuron", "")
		}
		if a.Fired > 0 && a.Fired != a.Recorded {
			what += fmt.Sprintf(" (%d fired)", a.Fired)
		}
		lines = append(lines, fmt.Sprintf("%s has %s, with a mean rate of %.4g Hz.", cmp.Or(a.Name, "It"), what, a.MeanRate()))
	}
	return lines
}
