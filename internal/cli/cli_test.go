package cli

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// outcome is what a user sees of one command.
type outcome struct {
	status   int
	out, log string
}

// starter runs a command line that must get by without a server.
func starter(t *testing.T, line string, more ...string) outcome {
	t.Helper()
	t.Setenv("MESOSWEEP_DATA_DIR", t.TempDir())
	var out, log strings.Builder
	noServer := func(context.Context, string, string, *slog.Logger) (Host, error) {
		t.Errorf("%s: the server was started", line)
		return nil, errors.New("no server")
	}
	status := Starter(t.Context(), append(strings.Fields(line), more...), &out, &log, noServer)
	return outcome{status, out.String(), log.String()}
}

type row map[string]json.RawMessage

func (r row) number(column string) float64 {
	x := math.NaN()
	_ = json.Unmarshal(r[column], &x) // NaN fails every comparison
	return x
}

func (r row) text(column string) string { return strings.Trim(string(r[column]), `"`) }

func rowsOf(t *testing.T, line string, more ...string) (rows []row) {
	t.Helper()
	o := starter(t, line+" --json", more...)
	if err := json.Unmarshal([]byte(o.out), &rows); err != nil || o.status != exitDone || len(rows) == 0 {
		t.Fatalf("%s: %+v (%v)", line, o, err)
	}
	return rows
}

func expectNear(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func expectFiles(t *testing.T, dir string, names ...string) {
	t.Helper()
	for _, name := range names {
		if info, err := os.Stat(filepath.Join(dir, name)); err != nil || info.Size() == 0 {
			t.Errorf("%s is missing or empty", name)
		}
	}
}

func TestBadInputExitsBeforeAnythingStarts(t *testing.T) {
	for line, mentions := range map[string][]string{
		"sweep --reset 25":                    {"25 mV", "20 mV"},
		"sweep --n 0":                         {"0 neurons", "1 to"},
		"sweep --kj NaN":                      {"kj"},
		"sweep --mu Inf":                      {"mu", "mV"},
		"sweep --duration -1":                 {"-1 s", "0.001"},
		"sweep --kj 5,12 --sigma 0.2":         {"kj=12", "0.2 mV"},
		"sweep --kj 0:1e9:1e-9":               {"kj"},
		"sweep --n 1e12":                      {"1e+09"},
		"sweep --duration 1e9s":               {"1000000"},
		"sweep --neuron lfi":                  {"lif", "eif"},
		"sweep --detach":                      {"--temporal"},
		"sweep --window 5000":                 {"1000"},
		"sweep --kg 5":                        {"--kg"},
		"sweep 5":                             {"5"},
		"swep":                                {"sweep"},
		"theory nueron":                       {"neuron"},
		"theory spectrum --freq -1":           {"-1 Hz"},
		"theory poles --kj 1,2 --mu 20,21":    {"one parameter"},
		"simulate --engine nest":              {"sfp, snn, fp"},
		"simulate --kj 5,10":                  {"starter sweep"},
		"simulate --engine snn --memory 1MiB": {"memory"},
		"resume":                              {"name"},
		"report absent":                       {"absent", "starter list"},
		"compare":                             {"files"},
		"compare absent.dat":                  {"absent.dat"},
	} {
		o := starter(t, line)
		for _, mention := range mentions {
			if o.status != exitBadInput || o.out != "" || !strings.Contains(o.log, mention) {
				t.Errorf("%s: want status 2 and %q, got %+v", line, mention, o)
			}
		}
	}
}

func TestAScriptCanPassTheSameFlagsToEveryCommand(t *testing.T) {
	common := []string{"--data-dir", t.TempDir(), "--threads", "1", "--checkpoint-every", "1s"}
	for _, line := range []string{"theory neuron", "simulate --duration 5"} {
		if o := starter(t, line, common...); o.status != exitDone || o.log != "" {
			t.Errorf("%s: %+v", line, o)
		}
	}
	if o := starter(t, "theory neuron --engines sfp"); o.status != exitDone || !strings.Contains(o.log, "--engines has no effect") {
		t.Errorf("%+v", o)
	}
	if o := starter(t, "report --name absent", common...); o.status != exitBadInput || !strings.Contains(o.log, `"absent"`) || strings.Contains(o.log, "effect") {
		t.Errorf("%+v", o)
	}
	if got := rowsOf(t, "simulate --engines fp --duration 1")[0]; got.text("engine") != "fp" {
		t.Errorf("%s", got)
	}
	if one, both := rowsOf(t, "sweep --dry-run --engine sfp")[0], rowsOf(t, "sweep --dry-run")[0]; !(one.number("cpu_s") < both.number("cpu_s")) {
		t.Errorf("%s against %s", one, both)
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	for _, command := range []string{
		"", "sweep", "reproduce", "simulate", "compare", "init", "status", "list", "resume", "cancel", "report", "verify", "rm", "theory",
		"theory neuron", "theory spectrum", "theory cross-spectrum", "theory correlation", "theory response", "theory stability", "theory fixed-points", "theory poles", "theory bifurcations",
	} {
		if o := starter(t, command+" --help"); o.status != exitDone || !strings.Contains(o.out, "Examples:\n  starter "+command) {
			t.Errorf("%s: %+v", command, o)
		}
	}
	for line, want := range map[string]string{"--version": "format 1", "completion bash": "__start_starter", "__complete sweep --eta p": "paper"} {
		if o := starter(t, line); o.status != exitDone || !strings.Contains(o.out, want) {
			t.Errorf("%s: %+v", line, o)
		}
	}
}

func TestInitWritesACampaignAndOverwritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	if first, second := starter(t, "init"), starter(t, "init"); first.status != exitDone || second.status != exitBadInput {
		t.Fatalf("%+v, then %+v", first, second)
	}
	for _, point := range rowsOf(t, "sweep --config campaign.yaml --dry-run") {
		if point.text("stored") != "false" || !(point.number("cpu_s") > 0 && point.number("memory_mb") > 0 && point.number("storage_mb") > 0) {
			t.Errorf("%s", point)
		}
	}
	if o := starter(t, "init --schema"); !json.Valid([]byte(o.out)) {
		t.Errorf("%+v", o)
	}
}

func TestTheWorkerNeedsACluster(t *testing.T) {
	var out, log strings.Builder
	if status := Worker(t.Context(), nil, &out, &log); status != exitBadInput || !strings.Contains(log.String(), "--temporal") {
		t.Errorf("status %d: %s", status, &log)
	}
}
