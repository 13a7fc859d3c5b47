package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheoryCorrelation(t *testing.T) {
	dir := t.TempDir()
	network, measured := filepath.Join(dir, "net.yaml"), filepath.Join(dir, "fc.csv")
	for path, text := range map[string]string{
		network:  "regions: [A, B, C]\npopulations: [E]\nprojections: [{from: E, to: E, between: regions}]\nclosure: white\nkj: 2\n",
		measured: "1,0.5,0.2\n0.5,1,0.1\n0.2,0.1,1\n",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	rows := rowsOf(t, "theory correlation --config "+network)
	if last := rows[len(rows)-1]; len(rows) != 6 || last.text("source")+last.text("signal")+last.text("region")+last.text("with") != "linearboldBC" {
		t.Fatalf("%s", rows)
	}
	// At BOLD's frequencies the gain is the static one. The three regions have one common mode, and two others.
	neuron := rowsOf(t, "theory neuron --config "+network)[0]
	gain := 2 * 0.02 * (neuron.number("slope_hz_per_mv") + 0.002*neuron.number("slope_hz_per_mv2"))
	common, other := 1/((1-2*gain)*(1-2*gain)), 1/((1+gain)*(1+gain))
	expectNear(t, "the correlation", rows[5].number("correlation"), (common-other)/(common+2*other), 1e-3)

	for _, c := range []struct{ line, cause string }{
		{"theory correlation --kj 6 --config " + network, "unstable"},
		{"theory correlation", "regions"},
		{"fit --want peak=40 --free kj=0:5 --config " + network + " --fc " + measured, "no recording and no --want"},
		{"fit --free kj=0:5 --free n=10:100 --config " + network + " --fc " + measured, "3 pairs"},
	} {
		if o := starter(t, c.line); o.status == exitDone || o.out != "" || !strings.Contains(o.log, c.cause) {
			t.Errorf("%s: %+v", c.line, o)
		}
	}
}
