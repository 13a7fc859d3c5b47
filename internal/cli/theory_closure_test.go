package cli

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The rates are those of the spiking engine. A match measures them to 0.3%, and the spiking runs to 1%.
func TestTheoryGivesTheSpikingRateWhereWhiteNoiseDoesNot(t *testing.T) {
	for flags, want := range map[string]float64{
		"--config testdata/large-jumps.yaml": 5.28,
		"--config testdata/bursting.yaml":    13.2,
		"--config testdata/negative-a.yaml":  54.7,
	} {
		r := rowsOf(t, "theory neuron "+flags)[0]
		if expectNear(t, flags, r.number("rate_hz"), want, 0.02); !(r.number("cv") > 0) || r.text("closure_used") != "self-consistent" {
			t.Errorf("%s: %s", flags, r)
		}
	}
}

func TestBrunelsFastOscillationIsNotCalledStable(t *testing.T) {
	store := t.TempDir()
	r := rowsOf(t, "theory stability --set g=5.3 --set drive=4 --store "+store+brunelFile)[0]
	if matches, _ := filepath.Glob(filepath.Join(store, "eta", "*", "match-*")); r.text("stable") != "false" || len(matches) != 1 {
		t.Errorf("%s, and the store holds the matches %v", r, matches)
	}
	if r := rowsOf(t, "theory stability --closure white --set g=5.3 --set drive=4"+brunelFile)[0]; r.text("stable") != "true" || r["closure_used"] != nil {
		t.Errorf("the white closure gives %s", r)
	}
}

// Delays leave a match as it is, so along them the interpolated closure must equal the matched one.
func TestCommandsAlongAParameterAgreeWithTheMatchedPole(t *testing.T) {
	const network = " --n 3000 --reset 10 --refractory 2 --mu-ext 40 --sigma-ext 0.8 --k 400 --j -0.15 --delay-tau 4"
	hopf := rowsOf(t, "theory bifurcations --delay-min 0.3:1.5"+network)
	white := rowsOf(t, "theory bifurcations --closure white --delay-min 0.3:1.5"+network)
	if len(hopf) != 1 || hopf[0].number("delay-min") == white[0].number("delay-min") {
		t.Fatalf("the bifurcations are %s, and under the white closure %s", hopf, white)
	}
	at := " --delay-min " + hopf[0].text("delay-min")
	for _, command := range []string{"stability", "poles --count 1"} {
		r := rowsOf(t, "theory "+command+at+network)[0]
		if expectNear(t, "the frequency", r.number("freq_hz"), hopf[0].number("freq_hz"), 1e-4); !(math.Abs(r.number("re_per_s")) < 0.01) {
			t.Errorf("%s at the Hopf point: %s", command, r)
		}
	}
	beside := rowsOf(t, "theory stability --delay-min 0.499,0.501"+network)
	rows := rowsOf(t, "theory sensitivity --delay-min 0.5"+network)
	byDelay := rows[slices.IndexFunc(rows, func(r row) bool { return r.text("parameter") == "delay-min" })]
	expectNear(t, "the derivative by the delay", byDelay.number("d_re_per_s"), (beside[1].number("re_per_s")-beside[0].number("re_per_s"))/0.002, 1e-3)
}

func TestTheoryGivesNoNumberBeyondTheMethod(t *testing.T) {
	const unmatchable = " --events --kj 0 --mu-ext 21 --sigma-ext 3 --adapt-b 0.01 --adapt-tau 9000"
	for _, command := range []string{"theory neuron", "theory poles", "theory sensitivity", "theory bifurcations --tau 15:25", "simulate --duration 1"} {
		if o := starter(t, command+unmatchable); o.status != exitFailedPoints || o.out != "" || !strings.Contains(o.log, `"beyond-method"`) {
			t.Errorf("%s: %+v", command, o)
		}
	}
	rowsOf(t, "theory neuron --closure white"+unmatchable)
}
