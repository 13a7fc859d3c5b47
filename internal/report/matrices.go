package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// groups are the rows of a point's matrices and pictures: its regions or, without several, its populations.
type groups struct {
	members []model.Region
	noun    string
	axis    figure.Axis
	places  []float64
	pixels  int
}

// hasMatrices reports whether a point is shown by matrices and pictures of its whole network.
func hasMatrices(p sweep.Result) bool {
	net := p.Recipe.Network
	return statusOf(p) == sweep.Done && (len(net.Populations) > sweep.ManyPopulations || len(net.Regions()) > 1)
}

func groupsOf(net model.Network, pixels int) groups {
	const maxNamed = 12
	g, label := groups{members: net.Regions(), noun: "region", pixels: pixels}, "Region"
	if len(g.members) < 2 {
		g.members, g.noun, label = nil, "population", "Population"
		for i, pop := range net.Populations {
			g.members = append(g.members, model.Region{Name: pop.Name, Populations: []int{i}})
		}
	}
	g.axis.Label = label
	for i, member := range g.members {
		if len(g.members) <= maxNamed {
			g.axis.Words, g.places = append(g.axis.Words, member.Name), append(g.places, float64(i))
		} else {
			g.places = append(g.places, float64(i+1))
		}
	}
	return g
}

// picture has a row for each group, with the first at the top.
func (g groups) picture(title string, x figure.Axis, columns []float64, cells [][]float64, scale figure.Axis) figure.Panel {
	panel := figure.Panel{Title: title, X: x, Y: g.axis, Heat: &figure.Heat{X: columns, Y: g.places, Z: cells, Scale: scale, Pixels: g.pixels}}
	panel.Y.Falling = true
	return panel
}

var correlationAxis = figure.Axis{Label: "Correlation"}

func (g groups) correlations(title string, pairs sweep.Packed) figure.Panel {
	return g.picture(title, g.axis, g.places, pairs.Matrix(len(g.members)), correlationAxis)
}

// matrixFigures returns the figures that show a whole network at once.
func matrixFigures(p sweep.Result, c sweep.Curves, d quantity.Detail) []figure.Figure {
	if !hasMatrices(p) || d.Pixels == 0 {
		return nil
	}
	g := groupsOf(p.Recipe.Network, d.Pixels)
	c.Connectivity = slices.SortedStableFunc(slices.Values(c.Connectivity), func(a, b sweep.Connectivity) int {
		return slices.Index(quantity.FCSources, a.Source) - slices.Index(quantity.FCSources, b.Source)
	})
	figures := []figure.Figure{g.connectivityFigure(p, c), g.activityFigure(p, c)}
	if g.noun != "region" { // the coupling is its only matrix
		figures[1].Panels = append(figures[0].Panels, figures[1].Panels...)
		figures[1].Title, figures[1].Caption = "Coupling and activity", figures[0].Caption+" "+figures[1].Caption
		figures = figures[1:]
	}
	return slices.DeleteFunc(figures, func(f figure.Figure) bool { return len(f.Panels) == 0 })
}

func (g groups) connectivityFigure(p sweep.Result, c sweep.Curves) figure.Figure {
	f := figure.Figure{Name: "connectivity", Title: "Coupling and functional connectivity", Panels: figure.WithData(g.coupling(p.Recipe.Network))}
	f.Caption = fmt.Sprintf("The %d %ss are in the network's order.", len(g.members), g.noun)
	if len(f.Panels) > 0 {
		f.Caption += fmt.Sprintf(" The coupling is the sum of K |J| that a neuron receives from a %s, and grey where there is none.", g.noun)
	}
	if measured := p.Recipe.MeasuredFC; measured != nil {
		f.Panels = append(f.Panels, g.correlations("Measured FC", sweep.Pack(analysis.Pairs(measured))))
	}
	var ofBold, ofRates, dynamics []figure.Panel
	for _, s := range c.Connectivity {
		source, fc := quantity.LookOf(s.Source).Title, p.Summary.FCOf(s.Source)
		if len(s.Bold) > 0 {
			ofBold = append(ofBold, g.correlations(source+": FC of BOLD"+describeMatch(fc.BoldMatch), s.Bold))
		}
		if len(s.Rate) > 0 {
			ofRates = append(ofRates, g.correlations(source+": FC of the rates"+describeMatch(fc.RateMatch), s.Rate))
		}
		if s.FCD != nil {
			dynamics = append(dynamics, g.dynamics(source, *s.FCD))
		}
	}
	f.Panels = slices.Concat(f.Panels, ofBold, dynamics, ofRates)
	f.Columns = min(len(f.Panels), 3) // fewer than the usual four, so that single regions show
	if len(ofRates) > 0 {
		f.Caption += " Each matrix has its own scale of colours, and fc.csv in the point's folder has the numbers."
	}
	if len(ofRates) > 0 && p.Recipe.MeasuredFC != nil {
		f.Caption += " An r is the correlation with the measured FC, over the pairs of regions."
	}
	if len(dynamics) > 0 {
		f.Caption += " The FCD correlates the FC of BOLD in two windows of the first replica. Windows that overlap are alike for that reason alone."
	}
	return f
}

func describeMatch(r *float64) string {
	if r == nil {
		return ""
	}
	return ", r = " + twoDecimals(r)
}

func (g groups) dynamics(source string, fcd sweep.FCD) figure.Panel {
	axis := figure.Axis{Label: "Middle of the window", Unit: "s"}
	g.axis, g.places = axis, fcd.Times
	title := fmt.Sprintf("%s: FCD, in windows of %s s", source, figure.Number(fcd.Window, 3))
	return g.picture(title, axis, fcd.Times, fcd.Pairs.Matrix(len(fcd.Times)), correlationAxis)
}

// coupling leaves out a region's own projections, which would outshine those between regions.
func (g groups) coupling(net model.Network) figure.Panel {
	type end struct {
		*model.Population
		group  int
		weight float64
	}
	ends, cells := map[string]end{}, make([][]float64, len(g.members))
	for i, member := range g.members {
		cells[i] = make([]float64, len(g.members))
		for k, weight := range member.Weights(net) {
			pop := &net.Populations[member.Populations[k]]
			ends[pop.Name] = end{pop, i, weight}
		}
	}
	for _, p := range net.Projections {
		from, to := ends[p.From], ends[p.To]
		if from.Population == nil || to.Population == nil || g.noun == "region" && from.group == to.group {
			continue
		}
		// A conductance is taken to act half way between the reset and the threshold.
		jump := p.J + p.Conductance*(p.Reversal-(to.Neuron.Reset+to.Neuron.Threshold)/2)
		inDegree, _ := p.InDegree(from.N, to.N)
		cells[to.group][from.group] += to.weight * inDegree * math.Abs(jump)
	}
	weakest, strongest := math.Inf(1), 0.0
	for _, row := range cells {
		for i, x := range row {
			if x == 0 {
				row[i] = math.NaN()
			} else {
				weakest, strongest = min(weakest, x), max(strongest, x)
			}
		}
	}
	scale := figure.Axis{Label: "K |J|", Unit: "mV", Zero: true}
	if strongest > 100*weakest {
		scale.Log, scale.Min, scale.Max = true, max(weakest, strongest/1e5), strongest
	}
	panel := g.picture("Coupling", g.axis, g.places, cells, scale)
	panel.X.Label, panel.Y.Label = "From "+g.noun, "To "+g.noun
	return panel
}
