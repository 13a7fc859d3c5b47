package report

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// responseFigures leads the report of a network with a stimulus: a figure for each of a few points.
func responseFigures(c Report) (figures []figure.Figure, err error) {
	const maxPoints, maxPopulations = 4, 4
	var stimulated []int
	for i, p := range c.Points {
		if p.Recipe.Network.HasTimeCourse() && c.Curves != nil && statusOf(p) == sweep.Done && !isTheory(p) {
			stimulated = append(stimulated, i)
		}
	}
	shown := evenSample(stimulated, maxPoints)
	for _, i := range shown {
		curves, err := loadCurves(c, []int{i})
		if err != nil {
			return nil, err
		}
		p, d := c.Points[i], detailLevels[1]
		f := figure.Figure{Name: "response", Title: "Response to the stimulus"}
		if len(c.Points) > 1 {
			f.Name, f.Title = fmt.Sprintf("response-%d", i+1), f.Title+", at "+p.Label
			if worst := worstPopulation(p); len(p.Summary.Populations) > 1 && compared(worst) {
				f.Caption = "Population " + worst.Name + " agrees least. "
			}
			f.Caption += worstPopulation(p).Comparison.Reason
		}
		d.Populations = maxPopulations
		for _, at := range shownPopulations(p, d) {
			name := p.Summary.Populations[at].Name
			for _, panel := range quantity.ResponsePanels(quantity.View{Curves: *curves[i], Detail: d, Population: name, Index: at}) {
				if len(p.Summary.Populations) > 1 {
					panel.Title = name + ": " + panel.Title
				}
				f.Panels = append(f.Panels, panel)
			}
		}
		if len(f.Panels) > 0 {
			figures = append(figures, f)
		}
	}
	if len(figures) > 0 && len(shown) < len(stimulated) {
		figures[0].Caption += fmt.Sprintf(" Of the %d points, %d are drawn here; each has its own section below.", len(stimulated), len(shown))
	}
	return figures, nil
}
