package cli

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// inhibitory is a network whose own spikes supply most of its noise.
const inhibitory = "--n 3000 --reset 10 --refractory 2 --mu-ext 40 --sigma-ext 0.8 --k 400 --j -0.15 --delay-min 0.5 --delay-tau 4"

func TestAutoMatchesABalancedNetworkAndShowsBothClosures(t *testing.T) {
	out := filepath.Join(t.TempDir(), "run")
	run := rowsOf(t, "simulate --duration 8 --warmup 0.5 "+inhibitory, "--out", out)[0]
	expectNear(t, "the rate", run.number("rate_hz"), run.number("rate_theory_hz"), 0.005)
	sources := func(name string) (found []string) {
		file, err := os.Open(filepath.Join(out, name))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		rows, _ := csv.NewReader(file).ReadAll()
		for _, row := range rows[1:] {
			found = append(found, row[1])
		}
		slices.Sort(found)
		return slices.Compact(found)
	}
	if got := sources("spectrum.csv"); !slices.Equal(got, []string{sweep.Linear, sweep.LinearWhite, model.SFP}) {
		t.Errorf("the spectra are those of %v", got)
	}
	if got := sources("neuron-spectrum.csv"); !slices.Equal(got, []string{"self-consistent", "white"}) {
		t.Errorf("the neuron's spectra are those of %v", got)
	}
}

func TestACampaignOfTheFirstReleaseGoesOnWithTheWhiteClosure(t *testing.T) {
	for _, c := range []struct {
		stored, given string
		chosen, white bool
	}{
		{white: true},
		{stored: "--name a", given: "--name a --duration 200", white: true},
		{given: "--closure auto"},
		{stored: "--name a", given: "--name b"},
		{chosen: true}, // stored by this version, with --closure white
	} {
		dir := t.TempDir()
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		scope := config.Model | config.Run | config.Sweep | config.Named | config.Service
		config.AddFlags(flags, scope)
		if err := flags.Parse(append(strings.Fields(inhibitory+" --closure white "+c.stored), "--store", dir)); err != nil {
			t.Fatal(err)
		}
		settings := must(config.Load(flags, scope))
		catalog := store.NewCatalog(must(settings.Campaign()))
		catalog.ClosureChosen = c.chosen
		must(must(store.Open(t.Context(), must(blob.Open(t.Context(), settings.Store)))).Save(t.Context(), catalog))

		o := starter(t, "sweep --dry-run "+inhibitory+" "+c.given, "--store", dir)
		if o.status != exitDone || strings.Contains(o.log, "goes on with it") != c.white {
			t.Errorf("%+v: %+v", c, o)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
