package closure

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Theory's transfer of a depressing terminal is exact for Poisson trains, and too low for regular ones.
func TestOnlyRegularTrainsChangeATerminalsTiming(t *testing.T) {
	const rate, count = 15, 1024
	c, random := must(newClock(0.25, 150, rate)), rand.New(rand.NewPCG(3, 4))
	o := outlet{terminal: synapse.Terminal{Release: 0.4, TauDepression: 150}, quantum: 0.01}
	around5Hz := func(trains []train) (mean complex128) {
		const first, end = 12, 28
		quanta := o.pass(trains, c)
		forPoisson, _ := o.terminal.Sent(meanRate(trains, c))
		for _, factor := range o.timing(trains, quanta, o.quantum*meanRate(quanta, c)/forPoisson, c, c.bands())[first:end] {
			mean += factor / (end - first)
		}
		return mean
	}
	// What the spikes do not explain has an eighth of their power, in each of 128 groups and 16 harmonics.
	tolerance := 4 * math.Sqrt(1.0/8/(128*16))
	if got := around5Hz(poissonTrains(count, rate, c, random)); cmplx.Abs(got-1) > tolerance {
		t.Errorf("Poisson trains give %.3f", got)
	}
	regular := poissonTrains(count, 4*rate, c, random)
	for i, spikes := range regular {
		regular[i] = nil
		for k := i % 4; k < len(spikes); k += 4 {
			regular[i] = append(regular[i], spikes[k])
		}
	}
	if got := around5Hz(regular); real(got) < 1+tolerance {
		t.Errorf("trains with a CV of 0.5 give %.3f", got)
	}
}

// Theory has the amounts of a facilitating terminal exactly for Poisson trains, however long its memory.
func TestSparseTrainsDoNotFacilitateThemselves(t *testing.T) {
	const rate, count = 0.1, 50_000
	c := must(newClock(0.25, 20, rate))
	o := outlet{terminal: synapse.Terminal{Release: 0.1, TauFacilitation: 3000}, quantum: 0.01}
	trains := poissonTrains(count, rate, c, rand.New(rand.NewPCG(5, 6)))
	want, _ := o.terminal.Sent(meanRate(trains, c))
	// The amounts scatter by less than half their mean.
	if got := o.quantum * meanRate(o.pass(trains, c), c); math.Abs(got/want-1) > 4*0.5/math.Sqrt(count*rate*c.seconds()) {
		t.Errorf("they send %.4g a second, want %.4g", got, want)
	}
}

// External white noise dominates the target, so theory has its response to a stimulus exactly. The regular
// trains' terminals pass on far more than theory says, but that is no part of this response.
func TestAStimulusPassesNoTerminal(t *testing.T) {
	t.Parallel()
	lif := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10}
	white := resolve(model.Network{
		Populations: []model.Population{
			{Name: "regular", N: 1000, Neuron: lif, Input: model.Input{Mu: 22, Sigma: 1}},
			{Name: "target", N: 1000, Neuron: lif, Input: model.Input{Mu: 10, Sigma: 4}},
		},
		Projections: []model.Projection{{From: "regular", To: "target", K: 100, J: 2, Release: 0.5, TauDepression: 350, DelayMin: 1}},
	})
	target := must(Find(t.Context(), white, Options{})).Populations[1]
	const at10Hz, tolerance = 2i * math.Pi * 10 / 1000, 0.06 // that is 0.5 dB, and half of what the terminals add
	if got := target.Stimuli.Transform(at10Hz); cmplx.Abs(got) > tolerance {
		t.Errorf("1 mV of a stimulus gets %.2f mV more", got)
	}
}

func TestAHeldMatchKeepsItsLeaderAndLetsTheOthersFollow(t *testing.T) {
	net := reference.Network("filtered")
	net.Populations[1].Neuron.Refractory++ // so that each is a class
	white := resolve(net)
	wanted := 1.5 * white.FixedPoint[0].Rate
	state := must(theory.Hold(white, []float64{wanted, white.FixedPoint[1].Rate}))
	state.Network, state.Held, state.Leaders = white.Network, true, []int{0}
	match := must(Find(t.Context(), state, Options{}))
	if match.Err() != nil {
		t.Fatal(match.Err())
	}
	leader, follower := match.Populations[0], match.Populations[1]
	if math.Abs(leader.Rate/wanted-1) > 1e-6 || leader.Offset < 0.5 {
		t.Errorf("the leader fires at %g Hz with %g mV more, and should at %g Hz", leader.Rate, leader.Offset, wanted)
	}
	// Its rate is that of a round of 256 neurons, whose error is worth about 0.05 mV.
	if follower.Rate < 1.2*white.FixedPoint[1].Rate || math.Abs(follower.Offset) > 0.2 {
		t.Errorf("the follower fires at %g Hz with %g mV more", follower.Rate, follower.Offset)
	}
}
