package predict

import (
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// SlowestTime returns the longest time constant of a network, in ms.
func SlowestTime(net model.Network) (slowest float64) {
	for _, p := range net.Populations {
		slowest = max(slowest, p.Neuron.Tau, synapse.External(p.Input).Duration())
		for _, in := range synapse.PoissonLinks(&p) {
			slowest = max(slowest, in.Duration())
		}
		if p.Neuron.Adapts() {
			slowest = max(slowest, p.Neuron.AdaptTau)
		}
	}
	for _, link := range synapse.Links(net) {
		slowest = max(slowest, link.Kernel.Mean(), link.Terminal.Memory())
	}
	return slowest
}

// NeededSegment returns the seconds that resolve the rhythms which a time constant of so many ms can
// make. A peak needs three periods in a segment, and a period lasts a few time constants at the least.
func NeededSegment(slowest float64) float64 { return 8 * slowest / 1000 }

// NeededWarmup returns the seconds in which a run forgets its start, given the leading pole.
func NeededWarmup(r model.Recipe, pole sweep.Pole) float64 {
	// From the stationary density, fluctuations reach 95% of their variance in 1.5 time constants.
	constants := 1.5
	if r.Run.Start == model.AtReset || pole.Re >= 0 {
		// An amplitude must go from that of the rate to that of the noise, 1/√N, or back.
		for _, p := range r.Network.Populations {
			constants = max(constants, 3, math.Log(float64(p.N))/2)
		}
	}
	return constants / math.Abs(pole.Re)
}

// ChooseLengths lengthens the warm-up and the segment of a point, if the user left them at defaults
// that are too short for its network.
func (p *Predictor) ChooseLengths(ctx context.Context, point *sweep.Point) error {
	r := &point.Recipe
	if len(r.Engines) == 0 {
		return nil
	}
	slowest := SlowestTime(r.Network)
	if needed := math.Ceil(NeededSegment(slowest)); point.DefaultSegment && r.Segment < needed && needed <= r.Duration {
		r.Segment = needed
		point.Set(param.Segment.Name, param.Format(needed))
	}
	// The transient of a noise-free run is what one runs it for.
	if !point.DefaultWarmup || !slices.ContainsFunc(r.Engines, func(name string) bool { return !model.EngineNamed(name).NoiseFree }) {
		return nil
	}
	const (
		timeConstants = 3    // after which a slow variable is within 5% of where it settles
		longest       = 100  // s
		hopeless      = 1000 // s; a pole this slow is marginal, and waiting does not help
	)
	needed := timeConstants * slowest / 1000
	pole, err := p.quickPole(ctx, *r)
	if pole != nil && NeededWarmup(*r, *pole) < hopeless {
		needed = max(needed, NeededWarmup(*r, *pole))
	}
	if needed = min(math.Ceil(needed), longest); r.Run.Warmup < needed {
		r.Run.Warmup = needed
		point.Set(param.Warmup.Name, param.Format(needed))
	}
	return err
}

// quickPole returns the leading pole of the white closure, unless its search could hold a run up.
func (p *Predictor) quickPole(ctx context.Context, r model.Recipe) (*sweep.Pole, error) {
	const maxPopulations = 4
	if len(r.Network.Populations) > maxPopulations {
		return nil, nil
	}
	white, err := p.Resolve(ctx, r)
	if IsFaultOfModel(err) {
		return nil, nil
	}
	// Groups make theory slow, which matters only to a run that needs none of it.
	if err != nil || white.Groups != nil && len(r.Engines) == 1 && r.Spikes() {
		return nil, err
	}
	stability, err := p.Stability(ctx, r.Network, white)
	return stability.Pole, err
}
