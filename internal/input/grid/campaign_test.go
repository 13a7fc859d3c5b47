package grid_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestDefaultsAreThePapersNetwork(t *testing.T) {
	c := campaign(t, "--kj 5,10,12")
	want := model.Recipe{
		Network: model.Paper(10, 10000), Run: model.Run{Bin: 0.5, Warmup: 2, Seed: 1},
		Eta: "fit", Engines: []string{"sfp", "snn"}, Duration: 100, Segment: 4, Replicas: 1, Closure: model.AutoClosure,
	}
	if got := c.Points[1].Recipe; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if want := []sweep.Axis{{Name: "kj", Unit: "mV"}}; !slices.Equal(c.Axes, want) {
		t.Errorf("axes are %v", c.Axes)
	}
	for name, want := range map[string]string{"kj": "5", "n": "10000", "neuron": "lif", "vt": "", "duration": "100", "seed": "1"} {
		if got := c.Points[0].Value(name); got != want {
			t.Errorf("%s = %q, want %q", name, got, want)
		}
	}
}

func TestLabels(t *testing.T) {
	for args, want := range map[string]string{
		"":                                            "default",
		"--kj 0:1:0.1":                                "kj=0 kj=0.1 kj=0.2 kj=0.3 kj=0.4 kj=0.5 kj=0.6 kj=0.7 kj=0.8 kj=0.9 kj=1",
		"--kj 12:10.5:-0.5":                           "kj=12 kj=11.5 kj=11 kj=10.5",
		"--kj 0:1:0.3":                                "kj=0 kj=0.3 kj=0.6 kj=0.9",
		"--kj 5,5.0":                                  "default",
		"--kj -10,5":                                  "kj=-10 default",
		"--kj −10,-0,0":                               "kj=-10 kj=0",
		"--n 1e3,1e4 --kj 5,10":                       "n=1000 default kj=10_n=1000 kj=10",
		"--n 1e3:1e5:log5":                            "n=1000 n=3162 default n=31623 n=100000",
		"--kj -1:-100:log3,7":                         "kj=-1 kj=-10 kj=-100 kj=7",
		"--tau 0.02s":                                 "default",
		"--tau 0.01s:0.03s:10ms":                      "tau=10 default tau=30",
		"--poisson-rate 0,1kHz":                       "poisson-rate=0 poisson-rate=1000",
		"--set E.mu=18,20,E.tau=10":                   "E.mu=18_E.tau=10 E.mu=20_E.tau=10",
		"--neuron LIF":                                "default",
		"--neuron lif,eif --vt 14,15":                 "default neuron=eif_vt=14 neuron=eif",
		"--neuron qif --threshold 100,20":             "neuron=qif neuron=qif_threshold=20",
		"--eta fit,white":                             "default eta=white",
		"--eta white --seed 7 --duration 3":           "eta=white",
		"--engines sfp --seed 0:2":                    "seed=0 default seed=2",
		"--seed 1234567891,1":                         "seed=1234567891 default",
		"--MU_EXT 21 --sigma-ext 2 --kj 1":            "kj=1_mu-ext=21_sigma-ext=2",
		"--poisson-rate 40kHz":                        "poisson-rate=40000",
		"--set kj=7 --set E.tau=10,20":                "kj=7_E.tau=10 kj=7",
		"--stimulus none,step --amplitude 1,2":        "default stimulus=step_amplitude=1 stimulus=step_amplitude=2",
		"--stimulus sine --amplitude 1 --frequency 5": "stimulus=sine_amplitude=1_frequency=5",
	} {
		if got := labels(campaign(t, args)); got != want {
			t.Errorf("%s: got %s, want %s", args, got, want)
		}
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for args, words := range map[string][]string{
		"--neuron lfi":                    {"lfi", "lif, eif, pif, qif"},
		"--reset 20":                      {"reset = 20 mV", "below the threshold"},
		"--n 0":                           {"n = 0 neurons", "1 to"},
		"--n 10.5":                        {"whole"},
		"--n 10,000":                      {"ambiguous"},
		"--n 1e12":                        {"1e+12", "1e+09"},
		"--n 1e9":                         {"snn", "limit"},
		"--mu NaN":                        {"NaN", "-1000 to 1000 mV"},
		"--mu Inf":                        {"Inf", "mV"},
		"--mu 1e999999999999999999999":    {"out of range"},
		"--mu 0x10":                       {"not a number"},
		"--mu=":                           {"no value"},
		"--tau -1":                        {"-1 ms", "0.001 to 10000 ms"},
		"--tau 20mV":                      {"wrong unit"},
		"--duration 1e9s":                 {"1e+09 s", "1000000 s"},
		"--duration 1e6s --bin 0.1":       {"trace", "limit"},
		"--kj 0:1e9:1e-9":                 {"limit is 100000"},
		"--kj 0:10:0.01 --mu 0:10:0.01":   {"1001 of kj times 1001 of mu", "limit"},
		"--kj 0:20":                       {"needs a step"},
		"--kj 0:1:0":                      {"never reaches"},
		"--kj 1:0:1":                      {"negative step"},
		"--kj 0:1:log3":                   {"logarithmic"},
		"--poisson-rate 10:40:10kHz":      {"ambiguous"},
		"--kj 5 --j 0.1":                  {"exclude"},
		"--kj 5 --k 0":                    {"k = 0"},
		"--mu 20 --sigma-ext 2":           {"exclude"},
		"--sigma 2 --rate 10":             {"exclude"},
		"--mu-ext 20":                     {"sigma-ext too"},
		"--vt 14":                         {"no point", "eif"},
		"--neuron lif,qif --floor -5":     {"pif"},
		"--amplitude 2":                   {"needs a stimulus"},
		"--stimulus step":                 {"amplitude"},
		"--stimulus pulse --amplitude 1":  {"width"},
		"--stimulus ramp":                 {"step, pulse, sine", "CSV"},
		"--stimulus step --amplitude 1Hz": {"Hz", "mV"},
		"--engines sfp,nest":              {"nest", "sfp, snn, fp"},
		"--export all,summary":            {"one value"},
		"--memory 8":                      {"8GiB"},
		"--threads -1":                    {"threads"},
		"--set E.mu":                      {"PATH=VALUES"},
		"--set E.sigam=2":                 {`"sigma"`},
		"--set I.mu=2":                    {`unknown population "I"`},
	} {
		refused(t, args, words...)
	}
}

func TestUnits(t *testing.T) {
	for args, want := range map[string]float64{"60": 60, "2m": 120, "1m30s": 90, "500ms": 0.5, "1h": 3600} {
		c, warnings, err := tryCampaign("--duration " + args)
		if err != nil || len(warnings) > 0 || c.Points[0].Recipe.Duration != want {
			t.Errorf("duration %s: %+v, %v, %v", args, c, warnings, err)
		}
	}
}

func TestInputAndNeuron(t *testing.T) {
	for args, want := range map[string]model.Input{
		"--rate 10":                   {Total: true, Mu: 21, Rate: 10},
		"--sigma 0":                   {Total: true, Mu: 21},
		"--mu-ext 15 --sigma-ext 2":   {Mu: 15, Sigma: 2},
		"--poisson-rate 9kHz":         {PoissonRate: 9000, PoissonWeight: 0.1},
		"--poisson-rate 0,9kHz":       {},
		"--poisson-rate 0":            {Total: true, Mu: 21, Sigma: 2.665},
		"--poisson-rate 1000 --mu 20": {Total: true, Mu: 20, Sigma: 2.665, PoissonRate: 1000, PoissonWeight: 0.1},
		"--stimulus pulse --amplitude 2kHz --target poisson_rate --onset 0.1s --width 5": {
			Total: true, Mu: 21, Sigma: 2.665, PoissonWeight: 0.1,
			Stimuli: []model.Stimulus{{Shape: model.Pulse, Target: model.TargetPoissonRate, Amplitude: 2000, Onset: 100, Width: 5}},
		},
	} {
		if got := campaign(t, args).Points[0].Recipe.Network.Populations[0].Input; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", args, got, want)
		}
	}
	for args, want := range map[string]model.Neuron{
		"--neuron eif": {Kind: model.EIF, Tau: 20, Threshold: 20, VT: 15, Delta: 1.5},
		"--neuron eif --vt -53 --delta 3 --mu -50": {Kind: model.EIF, Tau: 20, Threshold: -32, Reset: -62, VT: -53, Delta: 3},
		"--neuron qif":           {Kind: model.QIF, Tau: 20, Threshold: 100, Reset: -100, Delta: 10},
		"--neuron pif --floor 0": {Kind: model.PIF, Tau: 20, Threshold: 20, Floor: new(0.0)},
	} {
		if got := campaign(t, args).Points[0].Recipe.Network.Populations[0].Neuron; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", args, got, want)
		}
	}
}

func TestInterval(t *testing.T) {
	s, err := loadScope(config.Model, "--kj 20:0 --n 1000")
	if err != nil {
		t.Fatal(err)
	}
	f, err := s.Grid.Family(1, "")
	if err != nil || f.Axes[0] != (sweep.Axis{Name: "kj", Unit: "mV"}) || !slices.Equal(f.Values[0], []float64{20, 0}) {
		t.Fatal(f, err)
	}
	if got, err := f.NetworkAt(10.25); err != nil || !reflect.DeepEqual(got, model.Paper(10.25, 1000)) {
		t.Error(got, err)
	}
	for _, args := range []string{"", "--kj 0:20 --mu 18,20", "--neuron lif,eif", "--vt 10:15", "--reset 0:30"} {
		if s, err = loadScope(config.Model, args); err != nil {
			t.Fatal(err)
		}
		if _, err := s.Grid.Family(1, ""); err == nil {
			t.Errorf("%q gave an interval", args)
		}
	}
}

func TestACutLabelKeepsWhatIsSwept(t *testing.T) {
	const long = "--poisson-rate 5000 --poisson-weight 0.25 --reset 10 --refractory 2 --stimulus pulse --amplitude 5 --onset 120 --width 200 "
	c := campaign(t, long+"--closure auto,white --seed 1,2")
	checkLabels(t, c)
	for _, p := range c.Points {
		if !strings.Contains(p.Label, "closure="+p.Value("closure")+"_") || !strings.Contains(p.Label, "seed="+p.Value("seed")+"_") {
			t.Errorf("%s lacks a swept value", p.Label)
		}
	}
}
