package stage

import (
	"log/slog"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Four threads share one core here, so the wall time of each is about four times its CPU time.
func TestCoreSecondsAreCPUTime(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for name, replicas := range map[string]int{"a thread for each replica": 4, "all threads for one": 1} {
		r := NewRunner(store.InMemory(), NewLimiter(4, 1<<30), slog.New(slog.DiscardHandler))
		if replicas == 1 {
			r.Limiter.minIdle = 0
		}
		e := store.NewEntry(sweep.Point{Recipe: model.Recipe{
			Network: model.Paper(2, 1000), Run: model.Run{Bin: 0.5, Seed: 1}, Engines: []string{model.SNN}, Duration: 8 / float64(replicas), Segment: 0.1, Replicas: replicas,
		}})
		var tasks errgroup.Group
		began := machine.CPUTime()
		for replica := range replicas {
			tasks.Go(func() error {
				return r.Simulate(t.Context(), e, Task{Engine: model.SNN, From: replica, To: replica + 1, CheckpointEvery: time.Hour, OnProgress: func(float64) {}})
			})
		}
		if err := tasks.Wait(); err != nil {
			t.Fatal(err)
		}
		used, charged := (machine.CPUTime() - began).Seconds(), 0.0
		reader, err := r.Store.Run(e, model.SNN).Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, record := range reader.Records {
			charged += record.CoreSeconds
		}
		const tick = 0.07 // s: four readings of Windows' clock
		if t.Logf("%s: %.3f of %.3f s", name, charged, used); charged > used+tick || charged < used/2 {
			t.Errorf("%s: the records hold %.3f s, and the process used %.3f s", name, charged, used)
		}
	}
}
