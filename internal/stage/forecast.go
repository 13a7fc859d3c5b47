package stage

import (
	"context"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
)

// Forecast is how far a point has come, and what the rest is expected to cost. Simulated times are
// summed over engines and replicas, and include the warm-up.
type Forecast struct {
	Stored        bool // nothing is left to simulate
	StoredSeconds float64
	SecondsLeft   float64
	CPU           float64    // for the point from its beginning
	Left          sweep.Cost // of all its stages; Memory is that of the largest task, even if that is done
	Stages        Stages     // what each has left
	// Spare is the memory that a process takes beyond Left's if it has room: for further threads of a match, and for
	// copies of the network and of its curves that wait to be collected.
	Spare  int64
	Spikes float64 // that it records, over all replicas
	Fault  string  // why the point will fail
}

// Stages holds the CPU seconds of each stage of a point.
type Stages struct {
	Match, Predict float64
	Prepare        float64 // the further anchors' matches, and eta's tiles
	Simulate       float64
	Analyze        float64
}

func (s Stages) sum() float64 { return s.Match + s.Predict + s.Prepare + s.Simulate + s.Analyze }

// fewPoints is the most whose further anchors are priced outside a dry run. To find those takes a search at each level of the
// stimuli, and among more points it hardly changes how they compare.
const fewPoints = 16

// Forecasts returns the forecast of each point. Work that several share is charged to the first. What
// the stored runs have taken corrects the expected speed of their engines.
func Forecasts(ctx context.Context, st *store.Store, entries []store.Entry) ([]Forecast, error) {
	return forecastAll(ctx, st, predict.New(predict.NewDraft(st)), entries, false)
}

// DryRun is Forecasts, but times for a moment each engine that has no stored run. It stores nothing.
func DryRun(ctx context.Context, st *store.Store, draft *predict.Draft, entries []store.Entry) ([]Forecast, error) {
	return forecastAll(ctx, st, predict.New(draft), entries, true)
}

func forecastAll(ctx context.Context, st *store.Store, predictor *predict.Predictor, entries []store.Entry, mayProbe bool) ([]Forecast, error) {
	points := make([]pointProgress, len(entries))
	described := make([]sweep.Point, len(entries))
	for i, e := range entries {
		described[i] = e.Point
	}
	err := predict.ForEach(ctx, described, func(ctx context.Context, i int) (err error) {
		points[i], err = readProgress(ctx, st, predictor, entries[i], mayProbe || len(entries) <= fewPoints)
		return err
	})
	if err != nil {
		return nil, err
	}
	f := forecaster{store: st, tables: newTableCache(), charged: map[string]bool{}}
	if f.slowdown, err = measureSlowdown(ctx, points, mayProbe); err != nil {
		return nil, err
	}
	if mayProbe {
		f.theoryCPU = probeTheory(ctx, predictor, points)
	}
	all := make([]Forecast, len(entries))
	for i, point := range points {
		if all[i], err = f.forecast(ctx, point); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// forecaster goes through the points in order.
type forecaster struct {
	store     *store.Store
	slowdown  map[string]float64
	theoryCPU float64 // for each point, if it was measured
	tables    tableCache
	charged   map[string]bool // the runs, matches, tables and tiles that are stored or paid for
}

// charge reports whether the named work is still to be paid for, and notes that it now is.
func (f *forecaster) charge(name string) bool {
	isNew := !f.charged[name]
	f.charged[name] = true
	return isNew
}

func (f *forecaster) forecast(ctx context.Context, point pointProgress) (Forecast, error) {
	if point.fault != nil {
		return Forecast{Fault: point.fault.Error()}, nil
	}
	analysis, theory := analysisCost(point.recipe), predictionCost(point.recipe)
	theory.CPU = max(theory.CPU, pointCPU+f.theoryCPU-analysis.CPU)
	copies := copyBytes*int64(len(point.recipe.Network.Projections)) + max(analysis.Memory, theory.Memory)/4
	total := Forecast{Stored: true, Spare: copies, CPU: analysis.CPU + theory.CPU, Spikes: point.spikes, Left: sweep.Cost{Memory: max(analysis.Memory, theory.Memory)}}
	for _, run := range point.runs {
		f.addRun(&total, run)
	}
	if total.Stages.Simulate = total.Left.CPU; !point.hasResult || !total.Stored {
		total.Left.Add(analysis)
		total.Left.Add(theory)
		total.Stages.Analyze, total.Stages.Predict = analysis.CPU, theory.CPU
	}
	if len(point.runs) == 0 {
		total.Stored = point.hasResult
	}
	if total.Stored {
		return total, nil
	}
	tiles, err := f.newTiles(ctx, point)
	matching := sweep.Cost{CPU: tileCPU * float64(tiles), Bytes: tileBytes * int64(tiles), Files: tiles}
	for _, m := range point.matches {
		if m.stored || !f.charge(m.identity) {
			continue
		}
		total.Spare = max(total.Spare, copies+m.spare)
		if matching.Add(m.cost); m.isFirst {
			total.Stages.Match = m.cost.CPU
		}
	}
	total.Left.Add(matching)
	total.CPU += matching.CPU
	total.Stages.Prepare = matching.CPU - total.Stages.Match
	return total, err
}

func (f *forecaster) addRun(total *Forecast, cost runProgress) {
	run, slowdown := cost.run, f.slowdown[cost.run.Job.Engine]
	isNew := f.charge(fmt.Sprint(run.Key, run.End(), run.Replicas))
	total.Left.Memory = max(total.Left.Memory, cost.memory())
	for _, progress := range cost.replicas {
		total.Stored = total.Stored && progress.Finished > 0
		if !isNew {
			continue
		}
		reached := run.End()
		if progress.Finished == 0 {
			reached = progress.Resume
			total.Left.Add(cost.replica(reached, slowdown))
		}
		total.CPU += cost.replica(0, slowdown).CPU
		total.StoredSeconds += run.Job.Seconds(reached)
		total.SecondsLeft += run.Job.Seconds(run.End() - reached)
	}
}

// newTiles counts the tiles of eta that a point needs, and that neither the store nor an earlier point supplies.
func (f *forecaster) newTiles(ctx context.Context, point pointProgress) (count int, err error) {
	for i, reach := range point.reach {
		shared, err := f.tables.open(ctx, point.recipe.Network.Populations[i].Neuron, eta.Mode(point.recipe.Eta))
		if err != nil {
			return 0, err
		}
		if f.charge(shared.key) {
			stored, err := f.store.Tiles(ctx, shared.key)
			if err != nil {
				return 0, err
			}
			for _, name := range stored {
				f.charge(shared.key + name)
			}
		}
		for _, tile := range shared.table.Tiles(reach) {
			if f.charge(shared.key + tile.String()) {
				count++
			}
		}
	}
	return count, nil
}
