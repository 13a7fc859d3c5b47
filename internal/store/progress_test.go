package store

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestProgress(t *testing.T) {
	want := span{10, 50}
	for name, c := range map[string]struct {
		held     listing
		progress Progress
	}{
		"nothing":                {listing{}, Progress{}},
		"within the warm-up":     {listing{states: []int{4}}, Progress{Resume: 4}},
		"under way":              {listing{chunks: []span{{10, 20}, {20, 30}}, states: []int{20, 30}}, Progress{Resume: 30}},
		"a chunk is lost":        {listing{chunks: []span{{10, 20}, {30, 50}}, states: []int{20, 50}, records: []int{50}}, Progress{Resume: 20}},
		"no record yet":          {listing{chunks: []span{{10, 50}}, states: []int{50}}, Progress{Resume: 50}},
		"the end state is lost":  {listing{chunks: []span{{10, 50}}, records: []int{50}}, Progress{}},
		"overlapping attempts":   {listing{chunks: []span{{10, 25}, {10, 40}, {25, 30}, {40, 50}}, states: []int{50}, records: []int{50}}, Progress{Finished: 50, Resume: 50}},
		"a shorter run is there": {listing{chunks: []span{{10, 30}}, states: []int{30}, records: []int{30}}, Progress{Resume: 30}},
		"a longer run is there":  {listing{chunks: []span{{10, 90}}, states: []int{90}, records: []int{30, 90}}, Progress{Finished: 90}},
	} {
		if got := c.held.progress(want); got != c.progress {
			t.Errorf("%s: %+v, want %+v", name, got, c.progress)
		}
	}
}

func newStore(t *testing.T, dir string) *Store {
	t.Helper()
	blobs, err := blob.Open(t.Context(), blob.Config{URL: dir})
	if err != nil {
		t.Fatal(err)
	}
	s, err := Open(t.Context(), blobs)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func pointOf(kj float64) sweep.Point {
	return sweep.Point{Label: "point", Recipe: model.Recipe{
		Network: model.Paper(kj, 100), Run: model.Run{Bin: 0.5, Warmup: 0.005, Seed: 1},
		Eta: "fit", Engines: []string{model.SFP, model.SNN}, Duration: 0.02, Segment: 4, Replicas: 1,
	}}
}

// ramp is a recording whose every bin can be told from the others, with a spike in each.
func ramp(from, to int) model.Trace {
	trace := model.Trace{Rates: make([][]float32, 1)}
	for bin := from; bin < to; bin++ {
		trace.Rates[0] = append(trace.Rates[0], float32(bin))
		trace.Spikes = append(trace.Spikes, model.Spike{Neuron: int32(bin), Time: 0.5*float64(bin) + 0.25})
	}
	return trace
}

func TestOverlappingAttemptsGiveOneTrace(t *testing.T) {
	const replica = 0
	rapid.Check(t, func(r *rapid.T) {
		s := InMemory()
		run := s.Run(NewEntry(pointOf(5)), model.SNN)
		warmup, bins := run.want.from, run.want.to-run.want.from
		for reached := 0; reached < bins; {
			from := rapid.IntRange(max(reached-10, 0), reached).Draw(r, "from")
			to := from + rapid.IntRange(5, 30).Draw(r, "length")
			if err := s.put(t.Context(), run.chunkKey(replica, span{warmup + from, warmup + to}), encodeChunk(ramp(from, to))); err != nil {
				r.Fatal(err)
			}
			reached = max(reached, to)
		}
		if run.Checkpoint(t.Context(), replica, run.End(), ramp(0, 0), State{}) != nil || run.Finish(t.Context(), Record{Replica: replica}) != nil {
			r.Fatal("cannot finish")
		}
		got, _, err := run.Load(t.Context(), replica)
		if want := ramp(0, bins); err != nil || !slices.Equal(got.Rates[0], want.Rates[0]) || !slices.Equal(got.Spikes, want.Spikes) {
			r.Fatalf("loaded %v, %v", got, err)
		}
	})
}
