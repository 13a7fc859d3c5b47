package validation

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

// eightRegions lie on a ring, with strengths that fall with the distance and differ at random.
func eightRegions() (net model.Network) {
	const count = 8
	random, neuron := rand.New(rand.NewPCG(1, 8)), model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	name := func(region int, population string) string { return fmt.Sprint("R", region, "_", population) }
	for region := range count {
		for _, p := range []model.Population{{Name: "E", N: 800}, {Name: "I", N: 200}} {
			p.Name, p.Region, p.Neuron, p.Input = name(region, p.Name), fmt.Sprint("R", region), neuron, model.Input{Total: true, Mu: 18, Sigma: 5}
			net.Populations = append(net.Populations, p)
			net.Projections = append(net.Projections,
				model.Projection{From: name(region, "E"), To: p.Name, K: 100, J: 0.04, DelayMin: 1, DelayTau: 2},
				model.Projection{From: name(region, "I"), To: p.Name, K: 50, J: -0.1, DelayMin: 1, DelayTau: 2})
		}
		for apart := 1; apart < count; apart++ {
			distance := float64(min(apart, count-apart))
			net.Projections = append(net.Projections, model.Projection{
				From: name((region+apart)%count, "E"), To: name(region, "E"), K: 100 * (0.5 + random.Float64()) / (distance * distance), J: 0.025, DelayMin: 4 * distance,
			})
		}
	}
	return net
}

// connectivity is the correlation of each pair of regions over several runs, and the variance of that mean.
type connectivity struct{ mean, variance []float64 }

func meanConnectivity(runs []sweep.Packed) (c connectivity) {
	for pair := range runs[0] {
		var values []float64
		for _, run := range runs {
			values = append(values, float64(run[pair]))
		}
		mean, variance := stat.MeanVariance(values, nil)
		c.mean, c.variance = append(c.mean, mean), append(c.variance, variance/float64(len(runs)))
	}
	return c
}

// regionsAgree takes the noise of each correlation from the scatter between replicas, which have other synapses too.
func regionsAgree(v *validator) {
	r := byDefault(newRecipe(eightRegions(), 100))
	r.Run.Bin, r.Replicas = 10, 8
	predicted := must(predict.New(nil).Predict(v.ctx, r, func(float64) {}))
	one := r
	one.Replicas = 1
	runs := map[[2]string][]sweep.Packed{} // by signal and source
	for replica := range r.Replicas {
		var sources []assess.Source
		for _, name := range r.Engines {
			sources = append(sources, assess.InMemory(name, []model.Trace{model.Trace(v.simulate(name, r)[replica])}))
		}
		_, curves, err := assess.Analyze(v.ctx, one, predicted, sources)
		for _, c := range must(curves, err).Connectivity {
			for signal, pairs := range map[string]sweep.Packed{"rates": c.Rate, "BOLD": c.Bold} {
				runs[[2]string{signal, c.Source}] = append(runs[[2]string{signal, c.Source}], pairs)
			}
		}
	}
	for _, signal := range []string{"rates", "BOLD"} {
		for _, pair := range [][2]string{{solver.SFP, sweep.Linear}, {solver.SNN, sweep.Linear}, {solver.SFP, solver.SNN}} {
			a, b := meanConnectivity(runs[[2]string{signal, pair[0]}]), meanConnectivity(runs[[2]string{signal, pair[1]}])
			var squares, variance float64
			for i, mean := range a.mean {
				squares, variance = squares+(mean-b.mean[i])*(mean-b.mean[i]), variance+a.variance[i]+b.variance[i]
			}
			// The errors of all pairs go together, so that their root mean square varies about as much as that of five.
			miss, noise := math.Sqrt(squares/float64(len(a.mean))), math.Sqrt(variance/float64(len(a.mean)))
			v.add(fmt.Sprintf("FC of the %s of 8 regions, %s against %s", signal, pair[0], pair[1]),
				fmt.Sprintf("%.3g apart, at means of %.3g and %.3g", miss, stat.Mean(a.mean, nil), stat.Mean(b.mean, nil)), fmt.Sprintf("≤ %.3g, twice the noise", 2*noise), miss <= 2*noise)
		}
	}
}
