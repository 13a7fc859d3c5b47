package stage

import (
	"context"
	"fmt"
	"slices"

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
	Stages        Stages     // what each has left
	// Spare is the memory that a process takes beyond Left's if it has room: for further threads of a match, and for
	// copies of the network that wait to be collected.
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

// pointProgress is what the listings of the store show of a point, with the prices of its runs.
type pointProgress struct {
	recipe    model.Recipe
	fault     error
	hasResult bool
	runs      []runProgress
	spikes    float64
	reach     []eta.Range // by population, if an engine needs eta
	matches   []pricedMatch
}

// pricedMatch is a match that a point needs.
type pricedMatch struct {
	identity        string
	cost            sweep.Cost
	spare           int64
	isFirst, stored bool // the first is that of the fixed point
}

type runProgress struct {
	runCost
	white    model.Resolved
	replicas []store.Progress
}

func readProgress(ctx context.Context, st *store.Store, predictor *predict.Predictor, e store.Entry, withAnchors bool) (p pointProgress, err error) {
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
		if p.matches, err = priceMatches(ctx, st, predictor, e, resolved, withAnchors); err != nil {
			return p, err
		}
	}
	p.hasResult, err = st.HasResult(ctx, e)
	return p, err
}

func priceMatches(ctx context.Context, st *store.Store, predictor *predict.Predictor, e store.Entry, white model.Resolved, withAnchors bool) (matches []pricedMatch, err error) {
	states := []model.Resolved{white}
	if withAnchors && slices.ContainsFunc(e.Recipe.Engines, func(name string) bool { return !model.EngineNamed(name).Spiking }) {
		anchors, err := predictor.AnchorStates(ctx, e.Recipe, white)
		if err != nil && !predict.IsFaultOfModel(err) {
			return nil, err
		}
		states = append(states, anchors...)
	}
	for i, state := range states {
		m := pricedMatch{identity: closure.Identity(state), isFirst: i == 0}
		m.cost, m.spare = matchCost(state)
		if m.stored, err = st.HasMatch(ctx, e, m.identity); err != nil {
			return nil, err
		}
		matches = append(matches, m)
	}
	return matches, nil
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
	copies := copyBytes * int64(len(point.recipe.Network.Projections))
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
