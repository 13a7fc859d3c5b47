package stage

import (
	"context"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Forecast is how far a point has come, and what the rest is expected to cost. Simulated times are
// summed over engines and replicas, and include the warm-up.
type Forecast struct {
	Stored        bool // nothing is left to simulate
	StoredSeconds float64
	SecondsLeft   float64
	CPU           float64    // for the point from its beginning
	Left          sweep.Cost // of all its stages; Memory is that of the largest task, even if that is done
	Spikes        float64    // that it records, over all replicas
	Fault         string     // why the point will fail
}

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
	err := parallel.ForEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		points[i], err = readProgress(ctx, st, predictor, entries[i])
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

// pointProgress is what the listings of the store show of a point, with the prices of its runs.
type pointProgress struct {
	recipe    model.Recipe
	fault     error
	hasResult bool
	runs      []runProgress
	spikes    float64
	reach     []eta.Range // by population, if an engine needs eta
	match     string      // names the self-consistent match, if the store lacks it
	matchCost sweep.Cost
}

type runProgress struct {
	runCost
	white    model.Resolved
	replicas []store.Progress
}

func readProgress(ctx context.Context, st *store.Store, predictor *predict.Predictor, e store.Entry) (p pointProgress, err error) {
	p.recipe = e.Recipe
	resolved, err := predictor.Start(ctx, e.Recipe)
	if predict.IsFaultOfModel(err) {
		return pointProgress{recipe: e.Recipe, fault: err}, nil
	} else if err != nil {
		return p, err
	}
	for _, run := range st.Runs(e) {
		if !canStart(run.Job, resolved) {
			continue
		}
		cost := priceRun(run, resolved, run.Replicas)
		if cost.engine.CPUPerSecond == 0 { // engines give no price for what they refuse
			if fault := engine.Check(run.Job, resolved); fault != nil {
				return pointProgress{recipe: e.Recipe, fault: fault}, nil
			}
		}
		replicas, err := run.Progress(ctx)
		if err != nil {
			return p, err
		}
		p.runs = append(p.runs, runProgress{cost, resolved, replicas})
		p.spikes += run.Job.RecordedSpikeRate(resolved) * e.Recipe.Duration * float64(run.Replicas)
		if run.Job.Spec().UsesEta {
			p.reach = eta.Reaches(resolved)
		}
	}
	if e.Recipe.Closure == model.SelfConsistent {
		stored, err := st.HasMatch(ctx, e, resolved)
		if err != nil {
			return p, err
		}
		if !stored {
			p.match, p.matchCost = closure.Identity(resolved), matchCost(resolved)
		}
	}
	p.hasResult, err = st.HasResult(ctx, e)
	return p, err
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
	analysis := analysisCost(point.recipe)
	analysis.Add(predictionCost(point.recipe))
	analysis.CPU = max(analysis.CPU, pointCPU+f.theoryCPU)
	total := Forecast{Stored: true, CPU: analysis.CPU, Spikes: point.spikes, Left: sweep.Cost{Memory: analysis.Memory}}
	for _, run := range point.runs {
		f.addRun(&total, run)
	}
	if !point.hasResult || !total.Stored {
		total.Left.Add(analysis)
	}
	if len(point.runs) == 0 {
		total.Stored = point.hasResult
	}
	if total.Stored {
		return total, nil
	}
	tiles, err := f.newTiles(ctx, point)
	matching := sweep.Cost{CPU: tileCPU * float64(tiles), Bytes: tileBytes * int64(tiles), Files: tiles}
	if point.match != "" && f.charge(point.match) {
		matching.Add(point.matchCost)
	}
	total.Left.Add(matching)
	total.CPU += matching.CPU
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
