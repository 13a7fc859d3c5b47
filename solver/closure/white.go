package closure

import (
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// This file asks white-noise theory about a network whose mean inputs theory.Hold has shifted to give chosen rates.
// The correction is the difference between its answers and what was measured.

// slopes are the changes of each population's rate under slow changes of its input.
type slopes struct {
	held  model.Resolved
	perMu []float64
	gains [][]sourceGain // one for each projection onto it
}

type sourceGain struct {
	source int
	gain   float64
}

func newSlopes(held model.Resolved) (slopes, error) {
	const nearlyStatic = 0.001 // Hz
	linear, err := theory.Linearise(held)
	if err != nil {
		return slopes{}, err
	}
	open := linear.OpenLoop(nearlyStatic)
	s, index := slopes{held: held, gains: make([][]sourceGain, len(open))}, map[string]int{}
	for i, o := range open {
		s.perMu, index[held.Network.Populations[i].Name] = append(s.perMu, real(o.ToMu)), i
	}
	for i, p := range held.Network.Projections {
		from, to := index[p.From], index[p.To]
		sent, _ := synapse.TerminalOf(p).Slopes(held.FixedPoint[from].Rate)
		s.gains[to] = append(s.gains[to], sourceGain{from, sent * real(open[to].Gains[i])})
	}
	return s, nil
}

// rateUnder estimates a population's rate with more mu, from the slope of its logarithm.
func (s slopes) rateUnder(population int, addedMu float64) float64 {
	const beyondAnyRate = 100 // it keeps the exponential finite
	rate := s.held.FixedPoint[population].Rate
	if rate == 0 {
		return 0
	}
	return rate * portable.Exp(min(s.perMu[population]/rate*addedMu, beyondAnyRate))
}

// varianceLag returns how late, in ms, the variance of a link acts on the rate.
//
// Under diffusion a volley of inhibitory pulses raises the rate at once, through its variance. Real
// pulses only move neurons away from the threshold, and their spread tells once it has diffused back.
// Near the threshold, pulses of size J give the diffusion's response to variance times
// 2 (exp(−x) − 1 + x)/x², with x = |J| √(2 τ s)/sigma. A low-pass of 0.4 τ J²/sigma² has about that phase
// where x is 1. The filters of mu could stand for it in linear theory, but only with gains so high that
// any large fluctuation would tear the SFP.
func varianceLag(held model.Resolved, l synapse.Link) float64 {
	const perDiffusionTime, maxShareOfTau = 0.4, 0.25
	sigma := held.FixedPoint[l.To].Sigma
	if !l.IsPulse() || l.J >= 0 || l.Terminal.HasState() || sigma <= 0 {
		return 0
	}
	port, _ := equalSynapses(l)
	return min(perDiffusionTime*port.Synapse.J*port.Synapse.J/(sigma*sigma), maxShareOfTau) * held.Network.Populations[l.To].Neuron.Tau
}

// whiteNeurons is one population's groups, and what each does in each band. It costs the same in a network of any size.
type whiteNeurons struct {
	groups    []model.Group
	responses [][]theory.OpenLoop // by band and group, each times its share
}

func newWhiteNeurons(n model.Neuron, groups []model.Group, bands []band) (whiteNeurons, error) {
	var apart model.Resolved // with a population for each group
	for i, g := range groups {
		apart.Network.Populations = append(apart.Network.Populations, model.Population{Name: "group" + strconv.Itoa(i), N: 1, Neuron: n})
		apart.FixedPoint = append(apart.FixedPoint, model.State{Rate: g.Rate, Mu: g.Mu, Sigma: g.Sigma})
		apart.Groups = append(apart.Groups, []model.Group{g})
	}
	linear, err := theory.Linearise(apart)
	w := whiteNeurons{groups: groups}
	for i := 0; i < len(bands) && err == nil; i++ {
		w.responses = append(w.responses, linear.OpenLoop(bands[i].frequency))
	}
	return w, err
}

// spectrum returns that of one neuron's train over its rate, in each band.
func (w whiteNeurons) spectrum() []float64 {
	var rate float64
	for _, g := range w.groups {
		rate += g.Share * g.Rate
	}
	if rate == 0 {
		return slices.Repeat([]float64{1}, len(w.responses))
	}
	spectrum := make([]float64, len(w.responses))
	for i, open := range w.responses {
		for k, g := range w.groups {
			spectrum[i] += g.Share * g.Rate / rate * open[k].Spectrum
		}
	}
	return spectrum
}

// addGain adds, in each band, a factor times the rate's response to a link: without its terminal, its delays and its synaptic
// filter. Its variance changes by so many squares for each unit of its mean, and acts with a lag in ms.
func (w whiteNeurons) addGain(sum []complex128, factor float64, l synapse.Link, squares, lag float64, bands []band) {
	for k, g := range w.groups {
		onto := l.Onto(g)
		for i, b := range bands {
			open := &w.responses[i][k]
			fromVariance := complex(squares*onto.Variance, 0) * open.ToVariance
			if lag > 0 {
				fromVariance /= 1 + complex(lag, 0)*b.s()
			}
			sum[i] += complex(factor, 0) * (complex(onto.Mu, 0)*open.ToMu + fromVariance)
		}
	}
}
