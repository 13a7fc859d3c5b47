package report

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Pooled returns a point's populations as one. Its rates are the means over all neurons, and its comparison is
// that of the population that agrees least. It has only the sources that all of them have.
func Pooled(p sweep.Result) sweep.Population {
	all := p.Summary.Populations
	pooled := sweep.Population{Name: fmt.Sprintf("all %d", len(all)), Comparison: worstPopulation(p).Comparison}
	for _, pop := range all {
		pooled.N += pop.N
	}
	mean := func(rate func(sweep.Population) float64) (sum float64) {
		for _, pop := range all {
			sum += rate(pop) * float64(pop.N)
		}
		return sum / float64(pooled.N)
	}
	pooled.FixedPoint.Rate = mean(func(pop sweep.Population) float64 { return pop.FixedPoint.Rate })
	for _, name := range sourcesOf([]sweep.Result{p}) {
		rate := mean(func(pop sweep.Population) float64 {
			if s := pop.Source(name); s != nil {
				return s.Rate
			}
			return math.NaN()
		})
		if !math.IsNaN(rate) {
			source := sweep.Source{Name: name, Rate: rate, Variance: math.NaN()}
			if choices := all[0].Source(name).Choices; choices != nil { // they are the same for all
				source.Choices = new(*choices)
				source.Choices.First = pooled.Name
			}
			pooled.Sources = append(pooled.Sources, source)
		}
	}
	return pooled
}

// activityHeadline answers a lone point that has matrices, and a single source.
func activityHeadline(p sweep.Result) string {
	pooled := Pooled(p)
	if len(pooled.Sources) != 1 {
		return ""
	}
	source, g := pooled.Sources[0], groupsOf(p.Recipe.Network, 0)
	text := fmt.Sprintf("The neurons of the %d %ss fire at %s Hz on average", len(g.members), g.noun, figure.Number(source.Rate, 3))
	if fc := p.Summary.FCOf(source.Name).BoldMean; fc != nil {
		text += ", and their BOLD signals have a mean correlation of " + twoDecimals(fc)
	}
	return text + "."
}
