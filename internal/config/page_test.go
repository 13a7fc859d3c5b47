package config

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
)

//go:embed testdata/parameters.md.tmpl
var referenceTemplate string

type (
	referencePage struct {
		Groups                         []referenceGroup
		PopulationKeys, ProjectionKeys string
		Limits                         []referenceLimit
	}
	referenceGroup struct {
		Title   string
		scopes  []Scope
		Options []referenceRow
	}
	referenceRow   struct{ Name, Default, Allowed, Help string }
	referenceLimit struct{ What, Limit string }
)

var limits = []referenceLimit{
	{"points in a campaign", param.Format(param.MaxPoints)},
	{"points times populations and projections (ten rows of a stimulus count as one)", param.Format(param.MaxCampaignParts)},
	{"populations", param.Format(param.MaxPopulations)},
	{"projections", param.Format(param.MaxProjections)},
	{"projections that a file describes, with those that k = 0 leaves out", param.Format(param.MaxPairs)},
	{"regions, and rows or columns of a table for them", param.Format(param.MaxPopulations)},
	{"size of such a table, unpacked", fmt.Sprintf("%d MiB", param.MaxMatrixBytes>>20)},
	{"stimuli per population", param.Format(param.MaxStimuli)},
	{"neurons in the snn engine", param.Format(param.MaxSpikingNeurons)},
	{"synapses in the snn engine", param.Format(param.MaxSynapses)},
	{"bins times populations in one replica's trace", param.Format(param.MaxTraceValues)},
	{"sustained rate, beyond which a point fails as run away", param.Rate.Quantity(param.MaxRateHz)},
	{"size of a campaign or network file", fmt.Sprintf("%d MiB", param.MaxFileBytes>>20)},
	{"its levels of nesting", param.Format(param.MaxNesting)},
	{"its values, with aliases expanded", param.Format(param.MaxFileValues)},
	{"its variables", param.Format(param.MaxVariables)},
	{"variables in a chain, each defined by the next", param.Format(param.MaxVariableDepth)},
	{"rows of a stimulus file", param.Format(param.MaxStimulusRows)},
	{"length of a table's line", fmt.Sprintf("%d MiB", param.MaxLineBytes>>20)},
	{"bins of a recording", param.Format(param.MaxRecordingBins)},
}

// Reference returns the Markdown page that lists every option.
func Reference() string {
	code := func(keys []string) string { return "`" + strings.Join(keys, "`, `") + "`" }
	page := referencePage{
		Groups: []referenceGroup{
			{Title: "Model", scopes: []Scope{Model}},
			{Title: "Run", scopes: []Scope{Run}},
			{Title: "Campaign", scopes: []Scope{Sweep, Named, Deliver, Out}},
			{Title: "Temporal and the store", scopes: []Scope{Service, Service | Theory}},
			{Title: "Process", scopes: []Scope{Machine, everywhere}},
			{Title: "Worker", scopes: []Scope{Worker}},
		},
		PopulationKeys: code(grid.BlockKeys(param.Population)), ProjectionKeys: code(grid.BlockKeys(param.Projection)), Limits: limits,
	}
	for i, group := range page.Groups {
		for _, o := range allOptions {
			if slices.Contains(group.scopes, o.scope) {
				page.Groups[i].Options = append(page.Groups[i].Options, referenceRow{o.Name, o.Default, o.allowed(), o.Help})
			}
		}
	}
	var text strings.Builder
	// The template is fixed and a test renders it, so it cannot fail.
	_ = template.Must(template.New("").Parse(referenceTemplate)).Execute(&text, page)
	return text.String()
}
