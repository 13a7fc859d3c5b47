package cli

import (
	"encoding/json"
	"errors"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	twoPools = " --config testdata/two-pools.yaml"
	clusters = " --config testdata/clusters.yaml"
)

// Slow excitation makes this network leap to 400 Hz in any search that takes its synapses for instant.
func TestTheQuietStateOfTwoPoolsIsFoundWhereverItExists(t *testing.T) {
	var rates []float64
	for _, r := range rowsOf(t, "theory fixed-points --closure white --set nm=0.06:0.07:0.001"+twoPools) {
		if r.text("used") == "true" && r.text("population") == "A" {
			rates = append(rates, r.number("rate_hz"))
		}
	}
	if len(rates) != 11 {
		t.Fatalf("the rates are %v", rates)
	}
	for i, rate := range rates {
		if rate < 2 || rate > 3.1 || i > 0 && rate <= rates[i-1] {
			t.Errorf("the rates do not rise from 2 to 3 Hz: %v", rates)
		}
	}
	for _, engine := range []string{"sfp", "snn"} {
		run := rowsOf(t, "simulate --closure white --set nm=0.068 --duration 0.1 --warmup 0 --engine "+engine+twoPools)
		if rate := run[2].number("rate_hz"); !(rate > 0.5 && rate < 8) {
			t.Errorf("the %s starts at %g Hz", engine, rate)
		}
	}
}

func TestTheListOfClustersHoldsTheStateThatIsUsedAndMayBeIncomplete(t *testing.T) {
	var rows []row
	o := starter(t, "theory fixed-points --closure white --json"+clusters)
	if err := json.Unmarshal([]byte(o.out), &rows); err != nil || !strings.Contains(o.log, "may be incomplete") {
		t.Errorf("%s (%v)", o.log, err)
	}
	number, highest := "", 0.0
	for _, r := range rows {
		if r.text("used") == "true" {
			number, highest = r.text("fixed_point"), max(highest, r.number("rate_hz"))
		}
	}
	o = starter(t, "simulate --closure white --engine fp --start stationary --duration 0.01 --warmup 0"+clusters)
	if !strings.Contains(o.log, "may have missed others") || !strings.Contains(o.log, "Number "+number+" is used") || !strings.Contains(o.log, number+" at 1.013 to 55.33 Hz (stable)") {
		t.Errorf("number %s, at up to %g Hz, is not the one used: %s", number, highest, o.log)
	}
	if o := starter(t, "theory fixed-points --closure white --kj 5"); o.log != "" {
		t.Errorf("the list of one population is complete: %s", o.log)
	}
}

func TestAStartRateChoosesTheActiveClusters(t *testing.T) {
	const asked = " --closure white --start-rate 1 --set E7.start-rate=55 --set E12.start-rate=55" + clusters
	for _, command := range []string{"theory neuron", "simulate --duration 0.02 --warmup 0 --engine snn"} {
		rows := rowsOf(t, command+asked)
		for _, r := range rows {
			if active := r.number("rate_hz") > 25; len(rows) != 21 || active != (r.text("population") == "E7" || r.text("population") == "E12") {
				t.Errorf("%s: %s fires at %g Hz", command, r.text("population"), r.number("rate_hz"))
			}
		}
	}
}

func TestAStartRateCanBeSweptAndExcludesANumber(t *testing.T) {
	const bistable = " --closure white --kj 14.5 --mu-ext 15.2 --sigma-ext 2.65 --delay-tau 10"
	rows := rowsOf(t, "theory neuron --start-rate 0,11,14,500"+bistable)
	for i, want := range []float64{4.6, 4.6, 20, 20} {
		expectNear(t, "the rate", rows[i].number("rate_hz"), want, 0.025)
	}
	for _, engine := range []string{"fp", "sfp", "snn"} { // 10,000 neurons fire 20,000 spikes, and the other state lies 75% lower
		run := rowsOf(t, "simulate --duration 0.1 --warmup 0 --start-rate 20 --engine "+engine+bistable)
		expectNear(t, "the rate of the "+engine, run[0].number("rate_hz"), 20, 0.1)
	}
	for flags, mention := range map[string]string{"--start-rate 20 --fixed-point 1": "give one of them", "--start-rate -1": "0 to 2000"} {
		if o := starter(t, "theory neuron "+flags+bistable); o.status != exitBadInput || !strings.Contains(o.log, mention) {
			t.Errorf("%s: %+v", flags, o)
		}
	}
}

// The release found the quiet state at nm = 0.066, and missed it at 0.068.
func TestOnlyPointsThatTheReleaseStartedElsewhereLoseTheirStoredWork(t *testing.T) {
	description := must(grid.ReadFile("testdata/two-pools.yaml", grid.RankConfigFile, grid.OtherKeys{Keys: []param.Spec{{Name: "name"}}}))
	description.Engines = []string{model.SNN}
	description.Variables[slices.IndexFunc(description.Variables, func(e grid.Entry) bool { return e.Key == "nm" })].Texts = []string{"0.066,0.068"}
	white := description.With("closure", "white")
	campaign := must(white.Campaign())
	for i := range campaign.Points {
		campaign.Points[i].Recipe.Closure = ""
	}
	campaign.Name = "old"
	old, dir := store.NewCatalog(campaign), t.TempDir()
	st := must(store.Open(t.Context(), must(blob.Open(t.Context(), blob.Config{URL: dir}))))
	must(st.Save(t.Context(), old))
	for _, e := range old.Entries {
		if err := st.Run(e, model.SNN).Checkpoint(t.Context(), 0, 1, model.Trace{Rates: make([][]float32, 4)}, store.State{}); err != nil {
			t.Fatal(err)
		}
	}

	now := must(withCurrentKeys(t.Context(), predict.New(nil), old))
	if !reflect.DeepEqual(now.Entries[0], old.Entries[0]) || now.Entries[1].Key == old.Entries[1].Key || now.Entries[1].Runs[model.SNN] == old.Entries[1].Runs[model.SNN] {
		t.Errorf("the keys were %v and %v, and are %v and %v", old.Entries[0].Runs, old.Entries[1].Runs, now.Entries[0].Runs, now.Entries[1].Runs)
	}
	for _, command := range []string{"resume old", "sweep --engines snn --closure white --set nm=0.066,0.068" + twoPools} {
		if o := starter(t, command+" --dry-run --store "+dir); !strings.Contains(o.log, "missed the fixed point that is now used at 1 point:") {
			t.Errorf("%s: %+v", command, o)
		}
	}
	runner := stage.NewRunner(st, stage.NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))
	if err := runner.Simulate(t.Context(), old.Entries[1], stage.Task{Engine: model.SNN, To: 1}); !errors.Is(err, predict.ErrOtherStart) {
		t.Errorf("a worker goes on with the old run: %v", err)
	}
}
