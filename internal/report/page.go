package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"sync"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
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
	return template.Must(template.New("page").Parse(markup))
})

type pageView struct {
	Name        string
	Intro       []string
	Answer      answer
	SharedNoise bool
	HasFC       bool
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

func page(c Report, figures []figure.Figure) ([]byte, error) {
	view := pageView{
		Name: c.Name, Answer: answerOf(c), SharedNoise: sharesNoise(c.Points), Claims: c.Claims, Fit: fitViewOf(c.Fit),
		HasFC: len(fcSourcesOf(c.Points)) > 0, Figures: figureViews(figures), List: listOf(c.forOverview().Points),
		Style: template.CSS(stylesheet), Script: template.JS(script),
	}
	if c.Intro != "" {
		view.Intro = strings.Split(c.Intro, "\n\n")
	}
	if len(c.Points) > 1 { // a lone point shows its own
		view.Notices, view.MoreNotices = notices(c.Points)
	}
	c.shownAt = placeWarnings(c, view.Notices)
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

type pointLink struct{ Anchor, Label string }

// sharesNoise reports whether two points draw the same random numbers.
func sharesNoise(points []sweep.Result) bool {
	seen := map[uint64]bool{}
	for _, p := range points {
		if slices.Contains(p.Recipe.Engines, model.SFP) || slices.Contains(p.Recipe.Engines, model.SNN) {
			if seen[p.Recipe.Run.Seed] {
				return true
			}
			seen[p.Recipe.Run.Seed] = true
		}
	}
	return false
}
