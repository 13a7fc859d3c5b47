package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

var (
	//go:embed assets/report.html
	markup string
	//go:embed assets/report.css
	stylesheet string
	//go:embed assets/report.js
	script string
)

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{"fixed": fixed}).Parse(markup))
})

// pageRows is how many rows of the list of points are visible at a time.
const pageRows = 15

type pageView struct {
	Name        string
	Intro       []string
	Answer      answer
	SharedNoise bool
	Claims      []Claim
	Fit         *fitView
	Figures     []figureView
	Notices     []notice
	MoreNotices int
	List        listView
	Points      pointsView
	Style       template.CSS
	Script      template.JS
}

type figureView struct {
	figure.Figure
	Panels []template.HTML
}

// listView is the table of all points.
type listView struct {
	Columns  []string
	Rows     []listRow
	PageRows int
}

type listRow struct {
	pointLink
	Outcome string
	Cells   []string
}

func page(c Report, figures []figure.Figure) ([]byte, error) {
	view := pageView{
		Name: c.Name, Answer: answerOf(c), SharedNoise: sharesNoise(c.Points), Claims: c.Claims, Fit: fitViewOf(c.Fit),
		Figures: figureViews(figures), List: listOf(c.forOverview().Points),
		Style: template.CSS(stylesheet), Script: template.JS(script),
	}
	if c.Intro != "" {
		view.Intro = strings.Split(c.Intro, "\n\n")
	}
	if len(c.Points) > 1 { // a lone point shows its own
		view.Notices, view.MoreNotices = notices(c.Points)
	}
	var out bytes.Buffer
	if err := templates().Execute(&out, view); err != nil {
		return nil, err
	}
	// The points get the room that the rest has left.
	var err error
	if view.Points, err = drawPoints(c, max(pageBudget-out.Len(), pageBudget/3)); err != nil {
		return nil, err
	}
	out.Reset()
	err = templates().Execute(&out, view)
	return out.Bytes(), err
}

func figureViews(figures []figure.Figure) []figureView {
	views := make([]figureView, len(figures))
	for i, f := range figures {
		views[i].Figure = f
		for _, svg := range f.InlineSVG() {
			views[i].Panels = append(views[i].Panels, template.HTML(svg))
		}
	}
	return views
}

func anchor(point int) string { return fmt.Sprintf("p%d", point+1) }

func listOf(points []sweep.Result) listView {
	list := listView{PageRows: pageRows}
	names := sourcesOf(points)
	slices.Reverse(names)
	several, paired := len(populationsOf(points)) > 1, checkOf(names) != ""
	if paired {
		list.Columns = append(list.Columns, "Distance (dB)", "Noise floor (dB)")
	}
	for _, name := range names {
		list.Columns = append(list.Columns, look(name).title+" rate (Hz)")
	}
	list.Columns = append(list.Columns, "Peak (Hz)", "Fixed point")
	if several {
		list.Columns = append(list.Columns, "Population shown")
	}
	for i := range points {
		p := points[i]
		pop := worstPopulation(p)
		row := listRow{pointLink: pointLink{anchor(i), p.Label}, Outcome: outcomeOf(p)}
		if paired {
			row.Cells = append(row.Cells, fixed(pop.Comparison.Distance), fixed(pop.Comparison.NoiseFloor))
		}
		for _, name := range names {
			var rate *float64
			if s := pop.Source(name); s != nil {
				rate = &s.Rate
			}
			row.Cells = append(row.Cells, fixed(rate))
		}
		var peak *float64
		if s := pop.Source(mainSource(names)); s != nil {
			peak = s.PeakFreq
		}
		row.Cells = append(row.Cells, fixed(peak), stabilityWord(p))
		if several {
			row.Cells = append(row.Cells, pop.Name)
		}
		list.Rows = append(list.Rows, row)
	}
	return list
}

func stabilityWord(p sweep.Result) string {
	switch {
	case p.Summary.Pole == nil:
		return "–"
	case isUnstable(p):
		return "unstable"
	}
	return "stable"
}

type pointView struct {
	pointLink
	Outcome, Key, Folder, Stability, Note string
	Summary                               sweep.Summary
	Network                               []figureView
	Populations                           []populationView
	Params                                string
}

type populationView struct {
	sweep.Population
	Named, Folded, Compared bool
	State                   string
	Rows, Dwells            [][]string
	Figure                  []figureView
}

// viewOf lays out a point; without curves, it has its numbers alone.
func viewOf(p sweep.Result, folder string, index int, curves *sweep.Curves, d detail) pointView {
	view := pointView{pointLink: pointLink{anchor(index), p.Label}, Outcome: outcomeOf(p), Key: p.Key, Folder: folder, Summary: p.Summary}
	if pole := p.Summary.Pole; pole != nil {
		view.Stability = fmt.Sprintf("The fixed point is %s: its leading pole has a real part of %s/s, at %s Hz.",
			stabilityWord(p), figure.Number(pole.Re, 3), figure.Number(pole.Im/(2*math.Pi), 4))
	}
	var params []string
	for _, param := range p.Params {
		if param.Value != "" && len(params) < 100 {
			params = append(params, param.Name+"="+param.Value)
		}
	}
	view.Params = strings.Join(params, "  ")

	var each []figure.Figure
	if curves != nil && d.populations > 0 {
		var whole []figure.Figure
		whole, each = pointFigures(p, *curves, d)
		view.Network = figureViews(whole)
	} else {
		d = detail{populations: 1}
	}
	all := p.Summary.Populations
	for i, at := range shownPopulations(p, d) {
		pop := populationView{Population: all[at], Named: len(all) > 1, Folded: len(all) > 4 && i > 0, Compared: compared(all[at]), Rows: sourceRows(all[at])}
		pop.State = fmt.Sprintf("%d neurons; fixed point at %s Hz with mu = %s mV and sigma = %s mV.", pop.N,
			figure.Number(pop.FixedPoint.Rate, 5), figure.Number(pop.FixedPoint.Mu, 4), figure.Number(pop.FixedPoint.Sigma, 4))
		pop.Dwells = dwellRows(all[at])
		if p.Summary.NoFixedPoint {
			pop.State = fmt.Sprintf("%d neurons; theory finds no fixed point.", pop.N)
		}
		if s := spiking(all[at]); s.NeuronRateSD != nil {
			pop.State += fmt.Sprintf(" In the SNN, the rates of single neurons have a standard deviation of %s Hz", figure.Number(*s.NeuronRateSD, 3))
			if s.NeuronCV != nil {
				pop.State += ", and their mean CV is " + figure.Number(*s.NeuronCV, 3)
			}
			pop.State += "."
		}
		if each != nil {
			pop.Figure = figureViews(each[i : i+1])
		}
		view.Populations = append(view.Populations, pop)
	}
	if len(all) > 0 && (len(each) < len(all) || d.samples == 0) {
		view.Note = "To keep this page small, not all of this point's figures are in it. Its rows of summary.csv and its folder under points/ have the data."
	}
	return view
}

func sourceRows(pop sweep.Population) [][]string {
	var rows [][]string
	for _, s := range pop.Sources {
		theory := "–"
		if c := linear(&s); c.Distance != nil {
			theory = fixed(c.Distance) + ", " + c.Verdict
		}
		rows = append(rows, []string{
			look(s.Name).title, quantity(s.Rate, value(s.RateError)), figure.Number(s.Variance, 4),
			quantity(value(s.PeakFreq), value(s.PeakFreqError)), quantity(value(s.PeakPower), value(s.PeakPowerError)), theory,
		})
	}
	return rows
}
