package theory

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

const (
	// maxRateError is the estimated relative error of a rate above which the white closure is warned of.
	maxRateError = 0.04
	// maxFilterRatio is the ratio of the synapses' time constant to the membrane's up to which the
	// expansion in its square root holds (Fourcaud and Brunel 2002).
	maxFilterRatio = 0.1
	// maxFilterPhase bounds ω τ_syn, in which the response of the shifted neuron is only first order.
	maxFilterPhase = 0.5
)

// Warnings returns the reasons why the white closure may be wrong for a network as Resolve returns it,
// each for the population that it concerns most. pole is the leading one, or 0 if it is not known. A
// network with a Correction has none.
func Warnings(r model.Resolved, pole complex128) (warnings []model.Warning) {
	if r.Correction != nil || checkResolved(r) != nil {
		return nil
	}
	var estimates []errorEstimate
	for i, links := range synapse.SteadyIncoming(r) {
		estimates = append(estimates, estimateErrors(r, i, links))
	}
	worst := func(of func(errorEstimate) float64) (e errorEstimate, size float64) {
		for _, other := range estimates {
			if of(other) > size {
				e, size = other, of(other)
			}
		}
		return e, size
	}
	const advice = "Use --closure self-consistent, or check with the spiking engine."
	if e, size := worst(func(e errorEstimate) float64 { return max(e.filterRatio/maxFilterRatio, e.filters/maxRateError) }); size > 1 {
		warnings = append(warnings, warning.New(warning.SlowSynapses, warning.Values{"ratio": e.filterRatio, "rate_error": e.filters},
			"The synapses onto population %s are too slow for the white closure, so its rate and spectrum may be wrong: "+
				"their time constant is %.2g times that of its membrane. %s", e.name, e.filterRatio, advice))
	}
	if e, phase := worst(func(e errorEstimate) float64 { return imag(pole) * e.tauSyn / 1000 }); phase > maxFilterPhase {
		freq, limit := imag(pole)/(2*math.Pi), imag(pole)/(2*math.Pi)*maxFilterPhase/phase
		warnings = append(warnings, warning.New(warning.FastRhythm, warning.Values{"freq_hz": freq, "limit_hz": limit},
			"The leading pole lies at %.3g Hz, but with the synaptic filters of population %s the white closure holds only up to %.3g Hz, "+
				"so the pole and the stability may be wrong. %s", freq, e.name, limit, advice))
	}
	if e, size := worst(func(e errorEstimate) float64 { return e.adaptation }); size > maxRateError {
		warnings = append(warnings, warning.New(warning.StrongAdaptation, warning.Values{"rate_error": size},
			"The white closure gives every neuron of population %s the mean adaptation current, from which their own stray far: "+
				"before any feedback, that changes its rate by roughly %.0f%%. %s", e.name, 100*size, advice))
	}
	if e, size := worst(func(e errorEstimate) float64 { return e.spread }); size > maxRateError {
		warnings = append(warnings, warning.New(warning.UnequalInputs, warning.Values{"rate_error": size},
			"The white closure gives every neuron of population %s the mean number and weight of synapses, which differ between them: "+
				"before any feedback, that changes its rate by roughly %.0f%%. %s", e.name, 100*size, advice))
	}
	for _, l := range synapse.Links(r.Network) {
		if source := r.FixedPoint[l.From].Rate; source*l.Terminal.Memory()/1000*l.Terminal.Release > maxRateError {
			return append(warnings, warning.New(warning.NonPoissonInput, nil,
				"The white closure takes the spikes of population %s for Poisson trains, but more regular ones pass a plastic or saturating synapse "+
					"differently, by up to about 15%%. %s", r.Network.Populations[l.From].Name, advice))
		}
	}
	return warnings
}

// errorEstimate holds the rough sizes of the first terms that the white closure drops for a population.
type errorEstimate struct {
	name                        string
	tauSyn, filterRatio         float64 // averaged over the sources of its noise, by their square roots
	filters, adaptation, spread float64 // relative errors of the rate
}

func estimateErrors(r model.Resolved, population int, links []synapse.Link) errorEstimate {
	p, rate := &r.Network.Populations[population], r.FixedPoint[population].Rate
	e, n := errorEstimate{name: p.Name}, &p.Neuron
	for _, g := range r.GroupsOf(population) {
		variance := g.Sigma * g.Sigma
		// The variance from outside, the sum of variance · √tauSyn, and the variance of mu between neurons.
		external, filtered, frozen := variance, 0.0, 0.0
		for _, l := range links {
			source := r.FixedPoint[l.From].Rate
			mu, perHertz := l.At(g.Potential)
			external -= perHertz * source
			filtered += perHertz * source * math.Sqrt(l.Duration())
			factor, factorVariance := l.WeightFactor()
			frozen += mu * mu * source * source * (l.InDegreeVariance/l.InDegree + factorVariance/(factor*factor)) / l.InDegree
		}
		for _, in := range synapse.PoissonLinks(p) {
			_, perHertz := in.At(g.Potential)
			external -= perHertz * in.Rate
			filtered += perHertz * in.Rate * math.Sqrt(in.Duration())
		}
		var tauSyn float64
		_, poisson := p.Input.PoissonMoments(p.Input.PoissonRate, n.Tau)
		ofNoise := math.Sqrt(synapse.Noise(p.Input).Duration())
		filtered += poisson * (math.Sqrt(synapse.External(p.Input).Duration()) - ofNoise)
		if root := (filtered + max(external, 0)*ofNoise) / variance; root > 0 {
			tauSyn = root * root
		}
		ratio := tauSyn * (1 + n.Shunt + g.Shunt) / n.Tau
		e.tauSyn, e.filterRatio = e.tauSyn+g.Share*tauSyn, e.filterRatio+g.Share*ratio
		if g.Rate < minRateForPotential || tauSyn == 0 && frozen == 0 && !n.Adapts() {
			continue
		}
		c := newCell(g.Neuron(*n), g.Mu, g.Sigma)
		// Adaptation takes back a part of any error, and that of a rate far below 1 Hz hardly matters.
		weight := g.Share / (rate + 0.1) / (1 + adaptationPerHertz(n)*c.perMu)
		fromNoise := math.Abs(c.perVariance) * variance
		e.filters += weight * fromNoise * ratio
		// A neuron's own w is highest after its spike, and follows its own potential if it is fast.
		e.adaptation += weight * (c.perMu*n.AdaptB*min(g.Rate*n.AdaptTau/1000, 0.15) + fromNoise*math.Abs(n.AdaptA)*n.Tau/(n.Tau+n.AdaptTau))
		if sd := math.Sqrt(frozen); sd > 0 {
			e.spread += weight * math.Abs((newCell(c.neuron, g.Mu+sd, g.Sigma).rate+newCell(c.neuron, g.Mu-sd, g.Sigma).rate)/2-c.rate)
		}
	}
	return e
}
