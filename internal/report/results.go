package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// sourcesOf lists the sources that any point has, in the order of drawing.
func sourcesOf(points []sweep.Result) []string {
	var names []string
	for i := range points {
		for _, pop := range points[i].Summary.Populations {
			for _, s := range pop.Sources {
				if !slices.Contains(names, s.Name) {
					names = append(names, s.Name)
				}
			}
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return quantity.Rank(a) - quantity.Rank(b) })
	return names
}

// checkOf names what the SFP is compared with, if anything.
func checkOf(sources []string) string {
	switch {
	case !slices.Contains(sources, model.SFP):
		return ""
	case slices.Contains(sources, model.SNN):
		return "SNN"
	case slices.Contains(sources, sweep.Recording):
		return "recording"
	}
	return ""
}

// mainSource is the one that a heat map shows.
func mainSource(sources []string) string {
	if len(sources) == 0 || slices.Contains(sources, model.SFP) {
		return model.SFP
	}
	return sources[0]
}

func populationsOf(points []sweep.Result) []string {
	var most []sweep.Population
	for i := range points {
		if own := points[i].Summary.Populations; len(own) > len(most) {
			most = own
		}
	}
	names := make([]string, len(most))
	for i, pop := range most {
		names[i] = pop.Name
	}
	return names
}

func statusOf(p sweep.Result) string { return cmp.Or(p.Summary.Status, sweep.Pending) }

// poleOf returns the leading pole, whose parts are NaN if there is none.
func poleOf(p sweep.Result) sweep.Pole {
	return *cmp.Or(p.Summary.Pole, &sweep.Pole{Re: math.NaN(), Im: math.NaN()})
}

func growthRate(p sweep.Result) float64 { return poleOf(p).Re }

// poleFrequency is in Hz.
func poleFrequency(p sweep.Result) float64 { return poleOf(p).Im / (2 * math.Pi) }

func isUnstable(p sweep.Result) bool { return p.Summary.Pole != nil && growthRate(p) >= 0 }

// incomplete is the outcome of a point at which one engine has failed, while another has a result.
const incomplete = "incomplete"

// outcomeOf is one word for a point: its status or, if two sources were compared, the verdict on its
// worst population.
func outcomeOf(p sweep.Result) string {
	if p.Summary.IsBeyondMethod() {
		return sweep.BeyondMethod
	}
	if worst := worstPopulation(p); statusOf(p) == sweep.Done && compared(worst) {
		return cmp.Or(worst.Comparison.Verdict, sweep.Inconclusive)
	}
	if statusOf(p) == sweep.Done && p.Summary.Error != "" {
		return incomplete
	}
	return statusOf(p)
}

// worstPopulation returns the population that agrees least, or an empty one.
func worstPopulation(p sweep.Result) sweep.Population {
	if len(p.Summary.Populations) == 0 {
		return sweep.Population{}
	}
	severity := func(pop sweep.Population) int {
		return slices.Index([]string{sweep.Agree, sweep.Inconclusive, sweep.Differ}, pop.Comparison.Verdict)
	}
	return slices.MaxFunc(p.Summary.Populations, func(a, b sweep.Population) int {
		return cmp.Or(severity(a)-severity(b), cmp.Compare(sweep.OrNaN(a.Comparison.Distance), sweep.OrNaN(b.Comparison.Distance)))
	})
}

func populationNamed(p sweep.Result, name string) sweep.Population {
	for _, pop := range p.Summary.Populations {
		if pop.Name == name {
			return pop
		}
	}
	return sweep.Population{}
}

func compared(pop sweep.Population) bool {
	return pop.Source(model.SFP) != nil && (pop.Source(model.SNN) != nil || pop.Source(sweep.Recording) != nil)
}

func stabilityWord(p sweep.Result) string {
	switch {
	case p.Summary.Pole == nil:
		return unknown
	case isUnstable(p):
		return "unstable"
	}
	return "stable"
}
