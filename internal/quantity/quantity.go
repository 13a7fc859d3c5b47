// Package quantity declares what is measured in a run. Each quantity has one file, which gives its
// estimator, its columns of the summary, its table and its panels; package assess runs the estimators,
// and package report shows the rest. To add one, give it a field in sweep.Source or sweep.Curves,
// write its file, and list it in All.
package quantity

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Quantity is something that is measured in a run. Any of its parts may be left out.
type Quantity struct {
	// Estimator returns nil for a trace to which the quantity does not apply.
	Estimator func(Trace) Estimator
	// Memory returns the bytes that the estimators of one source hold, if they grow with the run.
	Memory func(model.Recipe) int64

	Columns []Column // of summary.csv
	Table   *Table   // in each point's folder

	Section       Section
	Panels        func(View) []figure.Panel // of one population
	NetworkPanels func(View) []figure.Panel // of all populations together
	// Sentence and Numbers stand under a population's panels. Either may return nothing.
	Sentence func(sweep.Population) string
	Numbers  func(sweep.Population) table.Table
	Overview *Overview
}

// All is in the order of the summary's columns, so a new quantity goes last.
var All = []Quantity{spectrum, coherence, stays, slowSpectrum, neurons, match, histogram, trials, excerpts, raster, decisions, sets, burst, connectivity, fcDynamics}

// Section is a place among the panels of a population.
type Section int

// The sections, in the order in which they are shown.
const (
	Response Section = iota // to a stimulus
	Spectra
	Rates
	Details
)

// View is what panels are drawn from.
type View struct {
	sweep.Curves
	Detail
	Population string
	Index      int // of the population
}

// Detail is how much of a point is drawn.
type Detail struct {
	Populations int  // that get a figure
	Lead        bool // the spectrum is large, and has the ratio of the two sources beside it
	PerDecade   int  // values of a spectrum
	Samples     int  // of a trace; 0 draws spectra alone
	Spikes      int  // of a raster
	Pixels      int  // along a side of a matrix; 0 draws none
}

// Panels returns those of every quantity for one population.
func Panels(v View) (panels []figure.Panel) {
	if v.Samples == 0 {
		return []figure.Panel{SpectrumPanel(v.Curves, v.Population, v.PerDecade)}
	}
	for _, q := range slices.SortedStableFunc(slices.Values(All), func(a, b Quantity) int { return int(a.Section - b.Section) }) {
		if q.Panels != nil {
			panels = append(panels, q.Panels(v)...)
		}
	}
	return panels
}

// Overview is a figure that follows a quantity across a sweep, with a panel for each trend.
type Overview struct {
	Name, Title, Caption string
	Trends               []Trend
	Leads                bool // it is what the user asked for, and comes before all other figures
}

// Trend is a number that is followed across a sweep.
type Trend struct {
	Title string
	Axis  figure.Axis
	// Read returns the number for a source, with NaN for whatever is not known.
	Read func(sweep.Population, *sweep.Source) sweep.Interval
}

// ResponsePanels returns the panels of that section or, for a single trial, the close-up of its rate.
func ResponsePanels(v View) (panels []figure.Panel) {
	for _, q := range All {
		if q.Panels != nil && q.Section == Response {
			panels = append(panels, q.Panels(v)...)
		}
	}
	if len(panels) == 0 {
		return figure.WithData(TracePanel(v.Curves, v.Population, false, v.Samples))
	}
	return panels
}
