package grid_test

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

type values map[string]float64

func (v values) with(more values) values {
	all := maps.Clone(v)
	maps.Copy(all, more)
	return all
}

func (v values) yaml() (text string) {
	for _, key := range slices.Sorted(maps.Keys(v)) {
		text += fmt.Sprintf("%s: %g, ", key, v[key])
	}
	return text
}

// documented is a model as its simulator describes it, in that simulator's keys and units.
type documented struct {
	name     string
	defaults values
	current  float64 // that makes it fire
	weight   float64 // that moves it by a millivolt or two
}

var (
	iaf     = values{"C_m": 250, "tau_m": 10, "t_ref": 2, "E_L": -70, "V_th": -55, "V_reset": -70}
	aeif    = values{"C_m": 281, "g_L": 30, "t_ref": 0, "E_L": -70.6, "V_th": -50.4, "V_reset": -60, "V_peak": 0, "Delta_T": 2, "a": 4, "b": 80.5, "tau_w": 144, "tau_syn_ex": 0.2, "tau_syn_in": 2}
	pynnIF  = values{"cm": 1, "tau_m": 20, "tau_refrac": 0.1, "v_rest": -65, "v_thresh": -50, "v_reset": -65, "tau_syn_E": 5, "tau_syn_I": 5}
	byNames = []documented{
		{"iaf_psc_delta", iaf, 520, 0.4},
		{"iaf_psc_exp", iaf.with(values{"tau_syn_ex": 2, "tau_syn_in": 2}), 520, 60},
		{"iaf_cond_exp", values{"C_m": 250, "g_L": 16.6667, "t_ref": 2, "E_L": -70, "V_th": -55, "V_reset": -60, "tau_syn_ex": 0.2, "tau_syn_in": 2, "E_ex": 0, "E_in": -85}, 400, 3},
		{"iaf_psc_alpha", iaf.with(values{"tau_syn_ex": 2, "tau_syn_in": 2}), 520, 25},
		{"iaf_cond_alpha", values{"C_m": 250, "g_L": 16.6667, "t_ref": 2, "E_L": -70, "V_th": -55, "V_reset": -60, "tau_syn_ex": 0.2, "tau_syn_in": 2, "E_ex": 0, "E_in": -85}, 400, 0.5},
		{"aeif_cond_alpha", aeif.with(values{"E_ex": 0, "E_in": -85}), 1300, 2},
		{"IF_curr_alpha", pynnIF.with(values{"tau_syn_E": 0.5, "tau_syn_I": 0.5}), 1.4, 0.4},
		{"aeif_psc_exp", aeif, 1300, 200},
		{"aeif_cond_exp", aeif.with(values{"E_ex": 0, "E_in": -85}), 1300, 5},
		{"IF_curr_exp", pynnIF, 1.4, 0.1},
		{"IF_cond_exp", pynnIF.with(values{"e_rev_E": 0, "e_rev_I": -70}), 1.4, 0.003},
		{"EIF_cond_exp_isfa_ista", values{"cm": 0.281, "tau_m": 9.3667, "tau_refrac": 0.1, "v_rest": -70.6, "v_thresh": -50.4, "v_reset": -70.6, "v_spike": -40,
			"delta_T": 2, "a": 4, "b": 0.0805, "tau_w": 144, "tau_syn_E": 5, "tau_syn_I": 5, "e_rev_E": 0, "e_rev_I": -80}, 1.3, 0.001},
	}
)

func (m documented) isPyNN() bool { return m.defaults["cm"] > 0 }

// changed gives every parameter another value.
func (m documented) changed() values {
	all := values{}
	for i, key := range slices.Sorted(maps.Keys(m.defaults)) {
		switch x := m.defaults[key]; {
		case x < 0 || x == 0 && key != "t_ref": // a potential
			all[key] = x - 1 - 0.5*float64(i%3)
		case x == 0:
			all[key] = 1.5
		default:
			all[key] = math.Round(1e4*x*(0.85+0.25*float64(i%2))) / 1e4
		}
	}
	return all
}

// inNESTsKeys converts PyNN's nF and nA.
func inNESTsKeys(v values) values {
	v = maps.Clone(v)
	if v["cm"] > 0 {
		v["C_m"], v["b"] = 1000*v["cm"], 1000*v["b"]
		for from, to := range map[string]string{"tau_refrac": "t_ref", "v_rest": "E_L", "v_thresh": "V_th", "v_reset": "V_reset", "v_spike": "V_peak",
			"delta_T": "Delta_T", "tau_syn_E": "tau_syn_ex", "tau_syn_I": "tau_syn_in", "e_rev_E": "E_ex", "e_rev_I": "E_in"} {
			v[to] = v[from]
		}
	}
	if v["g_L"] == 0 {
		v["g_L"] = v["C_m"] / v["tau_m"]
	}
	return v
}

// link joins two of the units below. Its weight is that of all its synapses, and is negative if they inhibit.
type link struct {
	from, to      int
	weight, delay float64
}

// integrate returns the spike times of units that start at the reset, by Euler's method in pF, pA, nS, mV and ms.
func integrate(name string, p values, currents []float64, links []link, duration float64) (spikes [][]float64) {
	const step = 2.5e-4
	c, gL, rest, vt, delta, a, tauW := p["C_m"], p["g_L"], p["E_L"], p["V_th"], p["Delta_T"], p["a"], p["tau_w"]
	tauEx, tauIn, reversalEx, reversalIn, peak := p["tau_syn_ex"], p["tau_syn_in"], p["E_ex"], p["E_in"], vt
	if delta > 0 {
		peak = p["V_peak"]
	}
	isConductance, isAlpha := strings.Contains(name, "cond"), strings.Contains(name, "alpha")
	type unit struct{ v, w, ex, in, risingEx, risingIn, free float64 }
	units, delivered := slices.Repeat([]unit{{v: p["V_reset"]}}, len(currents)), make([]int, len(links))
	spikes = make([][]float64, len(units))
	for n := range int(duration / step) {
		now := float64(n) * step
		for i, l := range links {
			if delivered[i] == len(spikes[l.from]) || spikes[l.from][delivered[i]]+l.delay > now {
				continue
			}
			delivered[i]++
			switch u := &units[l.to]; {
			case isAlpha && l.weight > 0: // the weight is the peak
				u.risingEx += l.weight * math.E / tauEx
			case isAlpha:
				u.risingIn -= l.weight * math.E / tauIn
			case tauEx > 0 && l.weight > 0:
				u.ex += l.weight
			case tauEx > 0:
				u.in -= l.weight
			case now >= u.free:
				u.v += l.weight
			}
		}
		for i := range units {
			u := &units[i]
			input := u.ex - u.in
			if isConductance {
				input = u.ex*(reversalEx-u.v) + u.in*(reversalIn-u.v)
			}
			input += currents[i] - gL*(u.v-rest) - u.w
			if delta > 0 {
				input += gL * delta * math.Exp((u.v-vt)/delta)
				u.w += step * (a*(u.v-rest) - u.w) / tauW
			}
			if tauEx > 0 {
				u.ex, u.in = u.ex*(1-step/tauEx)+step*u.risingEx, u.in*(1-step/tauIn)+step*u.risingIn
				u.risingEx, u.risingIn = u.risingEx*(1-step/tauEx), u.risingIn*(1-step/tauIn)
			}
			if now >= u.free {
				u.v += step * input / c
			}
			if u.v >= peak {
				u.v, u.w, u.free = p["V_reset"], u.w+p["b"], now+step+p["t_ref"]
				spikes[i] = append(spikes[i], now+step)
			}
		}
	}
	return spikes
}

// simulated returns the spike times of the first neuron of each population.
func simulated(t *testing.T, n model.Network, duration float64) [][]float64 {
	t.Helper()
	job := solver.Job{Engine: model.SNN, Network: n, Run: model.Run{Start: model.AtReset, Step: 0.005}, RecordSpikes: 1, Threads: 1}
	results, err := solver.Simulate(t.Context(), job, duration/1000, 1)
	if err != nil {
		t.Fatal(err)
	}
	spikes := make([][]float64, len(n.Populations))
	for _, s := range results[0].Spikes {
		spikes[s.Population] = append(spikes[s.Population], s.Time)
	}
	return spikes
}

// The neurons of a population start alike and get the same input, so one unit stands for them all.
func TestNamedModelsFireWhenTheirEquationsDo(t *testing.T) {
	const (
		duration = 100.0 // ms
		// Each spike may be off by about a step of the engine, and a run has about ten.
		tolerance = 0.05
	)
	inFolder(t)
	for _, m := range byNames {
		currentKey, scale, delay, inhibition := "I_e", 1.0, 1.0, fmt.Sprint(-2*m.weight)
		if m.isPyNN() {
			currentKey, scale, delay = "i_offset", 1000, 0.1
			if strings.Contains(m.name, "cond") {
				inhibition = fmt.Sprint(2 * m.weight)
			}
			inhibition += ", receptor_type: inhibitory"
		}
		for _, given := range []values{{}, m.changed()} {
			neuron := fmt.Sprintf("neuron: {%smodel: %s}\n", given.yaml(), m.name)
			delayKey := ""
			if len(given) > 0 {
				delay, delayKey = 2.3, "delay: 2.3\n"
			}
			currents := []float64{m.current, 1.25 * m.current, 0.9 * m.current}
			one := networkOf(t, fmt.Sprintf("%sn: 1\n%s: %g", neuron, currentKey, currents[0]))
			three := networkOf(t, neuron+delayKey+fmt.Sprintf(`
populations: [{name: E, n: 4, %s: %g}, {name: I, n: 3, %[1]s: %[3]g}, {name: T, n: 2, %[1]s: %[4]g}]
projections: [{from: [E, T], to: I, p: 1, weight: %g}, {from: E, to: T, p: 1, weight: %[5]g}, {from: I, to: T, indegree: 2, weight: %s}]`,
				currentKey, currents[0], currents[1], currents[2], m.weight, inhibition))
			w := m.weight * scale
			want := integrate(m.name, inNESTsKeys(m.defaults.with(given)), []float64{scale * currents[0], scale * currents[1], scale * currents[2]},
				[]link{{0, 1, 4 * w, delay}, {2, 1, 2 * w, delay}, {0, 2, 4 * w, delay}, {1, 2, -4 * w, delay}}, duration)
			got := append(simulated(t, one, duration), simulated(t, three, duration)...)
			for i, want := range append(want[:1:1], want...) { // E gets no spikes, and so is the single neuron
				if len(want) < 3 || !slices.EqualFunc(got[i], want, func(a, b float64) bool { return math.Abs(a-b) < tolerance }) {
					t.Errorf("%sunit %d fires at %.3f\nwant %.3f", neuron, i, got[i], want)
				}
			}
			if in := networkOf(t, neuron).Populations[0].Input; three.Projections[0].Rule != model.Bernoulli || !reflect.DeepEqual(in, model.Input{}) {
				t.Errorf("%s has the rule %q and the input %+v", m.name, three.Projections[0].Rule, in)
			}
		}
	}
}

func TestModelsAsPeopleWriteThemHaveTheirRates(t *testing.T) {
	adex := sample(t, "adex.yaml")
	cases := []struct {
		text         string
		rate, within float64
	}{
		{adex, 5.23, 0.005},
		{adex + "set: V_th=-50.4", 5.23, 0.005},
		{strings.Replace(adex, "V_peak: 0,", "", 1), 5.23, 0.005},
		{strings.Replace(sample(t, "omit.yaml"), "lif", "iaf_psc_exp", 1), 36.4, 0.05},
	}
	inFolder(t)
	for _, c := range cases {
		resolved, err := theory.Resolve(t.Context(), networkOf(t, c.text), 0)
		if err != nil || math.Abs(resolved.FixedPoint[0].Rate-c.rate) > c.within {
			t.Errorf("%s\ngives %+v, %v; want %g Hz", c.text, resolved.FixedPoint, err, c.rate)
		}
	}
}

func TestTheCutOffDoesNotChooseASynapsesTimeConstant(t *testing.T) {
	text := sample(t, "aeif0.yaml")
	inFolder(t)
	for _, weight := range []string{"weight: 1nS", "conductance: 1nS, reversal: -10"} {
		for _, peak := range []string{"V_peak: 0", "V_peak: 20"} {
			if p := networkOf(t, strings.NewReplacer("V_peak: 0", peak, "weight: 1nS", weight).Replace(text)).Projections[0]; p.TauSyn != 0.2 {
				t.Errorf("%s and %s give %+v", weight, peak, p)
			}
		}
	}
}

func TestVthIsSweptAsWhatItMeans(t *testing.T) {
	for neuron, want := range map[string]string{"aeif_psc_exp": "neuron=aeif_psc_exp_vt=-52 neuron=aeif_psc_exp", "iaf_psc_exp": "neuron=iaf_psc_exp_threshold=-52 neuron=iaf_psc_exp_threshold=-50.4"} {
		if got := labels(campaign(t, "--closure white --set V_th=-52,-50.4 --neuron "+neuron)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func meanRate(t *testing.T, engine string, n model.Network, warmup, seconds float64) (mean float64) {
	t.Helper()
	results, err := solver.Simulate(t.Context(), solver.Job{Engine: engine, Closure: model.White, Network: n, Run: model.Run{Warmup: warmup, Seed: 1}, Threads: 1}, seconds, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, rate := range results[0].Rates[0] {
		mean += float64(rate) / float64(len(results[0].Rates[0]))
	}
	return mean
}

// 1 Hz of spikes of 1 pA bring next to nothing, so the rate is that of the white noise alone.
func TestTheSynapsesOfPoissonSpikesLeaveTheNoiseWhite(t *testing.T) {
	text := sample(t, "noise.yaml")
	inFolder(t)
	n := networkOf(t, text+"poisson-rate: 1Hz")
	resolved, err := theory.Resolve(t.Context(), n, 0)
	if err != nil {
		t.Fatal(err)
	}
	// 22,000 spikes with a CV below 1 give a rate to 0.07 Hz.
	for _, rate := range []float64{resolved.FixedPoint[0].Rate, meanRate(t, model.SNN, n, 0.1, 2), meanRate(t, model.SFP, n, 0.1, 2)} {
		if math.Abs(rate-10.9) > 0.25 {
			t.Errorf("got %g Hz", rate)
		}
	}
}

// A population of neurons that fire at a constant rate can take the place of the Poisson spikes, with its own filter.
func TestFilteredPoissonSpikesBesideWhiteNoiseActAsAProjectionDoes(t *testing.T) {
	inFolder(t)
	const neuron = "neuron: iaf_psc_exp\nsigma-ext: 2\ntau_syn_ex: 0.5\n"
	direct := networkOf(t, neuron+"n: 1000\npoisson: {rate: 4000, weight: 160}")
	projected := networkOf(t, neuron+"populations: [E, {name: X, mu: 10, rate: 4}]\nprojections: [{from: X, to: E, k: 1000, weight: 160}]")
	got, err := theory.Resolve(t.Context(), direct, 0)
	want, wantErr := theory.Resolve(t.Context(), projected, 0)
	if err != nil || wantErr != nil || math.Abs(got.FixedPoint[0].Rate/want.FixedPoint[0].Rate-1) > 1e-6 {
		t.Fatal(got.FixedPoint, want.FixedPoint, err, wantErr)
	}
	// Theory is of first order in the square root of tau-syn over tau, which leaves about 5%.
	if rate := meanRate(t, model.SNN, direct, 0.1, 1); math.Abs(rate/got.FixedPoint[0].Rate-1) > 0.05 {
		t.Errorf("the SNN gives %g Hz, and theory %g", rate, got.FixedPoint[0].Rate)
	}
}

func TestModelsAsPeopleWriteThemHaveTheirSpikingRates(t *testing.T) {
	// Neurons without noise may fire together, and then 6 s give their rate to a sixth of a hertz.
	cases := []struct {
		text                          string
		warmup, seconds, rate, within float64
	}{
		{sample(t, "negative-a.yaml"), 2, 6, 54.7, 0.2},
		{sample(t, "poisson-conductance.yaml"), 2, 6, 9.6, 0.2},
		{strings.Replace(sample(t, "b-in-nanoampere.yaml"), "0.0805", "0.0805nA", 1), 2, 6, 27.7, 0.2},
		{"{n: 20, neuron: {model: EIF_cond_exp_isfa_ista, b: 0.0805, i_offset: 1, v_spike: 0}}", 2, 6, 27.7, 0.2},
		{strings.Replace(sample(t, "positive-inhibition.yaml"), "0.002uS", "0.002uS, receptor_type: inhibitory", 1), 0.2, 2, 11, 1},
	}
	inFolder(t)
	for _, c := range cases {
		if rate := meanRate(t, model.SNN, networkOf(t, c.text), c.warmup, c.seconds); math.Abs(rate-c.rate) > c.within {
			t.Errorf("%s\ngives %g Hz, want %g", c.text, rate, c.rate)
		}
	}
}
