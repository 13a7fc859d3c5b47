package stage

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Weights returns about how the CPU times compare that the points take from their beginnings. The progress line and
// status both count progress by them. In a large campaign, a point that is priced stands for the next few.
func Weights(ctx context.Context, st *store.Store, entries []store.Entry) ([]float64, error) {
	if len(entries) == 1 {
		return []float64{1}, nil
	}
	const maxPriced = 127
	step := (len(entries) + maxPriced - 1) / maxPriced
	weights, empty := make([]float64, len(entries)), store.InMemory()
	predictor, matched := predict.New(predict.NewDraft(st)), map[string]bool{}
	for i, e := range entries {
		if i%step != 0 {
			weights[i] = weights[i-1]
			continue
		}
		point, err := readProgress(ctx, empty, predictor, e, len(entries) <= fewPoints)
		if err != nil {
			return nil, err
		}
		weights[i] = analysisCost(e.Recipe).CPU + predictionCost(e.Recipe).CPU
		for _, m := range point.matches {
			if !matched[m.identity] {
				weights[i], matched[m.identity] = weights[i]+m.cost.CPU, true
			}
		}
		for _, run := range point.runs {
			weights[i] += float64(len(run.replicas)) * run.replica(0, 1).CPU
		}
	}
	return weights, nil
}

// Standing returns the share of a campaign's work that the store holds, and the CPU seconds that are left.
func Standing(ctx context.Context, st *store.Store, entries []store.Entry) (share, cpuLeft float64, err error) {
	if len(entries) == 0 {
		return 1, 0, nil
	}
	weights, err := Weights(ctx, st, entries)
	if err != nil {
		return 0, 0, err
	}
	statuses, err := st.Statuses(ctx)
	if err != nil {
		return 0, 0, err
	}
	var pending, done []store.Entry
	var pendingWeights []float64
	for i, e := range entries {
		switch statuses[e.Key] {
		case sweep.Done:
			done = append(done, e)
		case "":
			pending, pendingWeights = append(pending, e), append(pendingWeights, weights[i])
		}
	}
	// The latest points that are done cost nothing more, but show how fast the engines really are.
	forecasts, err := Forecasts(ctx, st, slices.Concat(pending, done[max(len(done)-maxMeasured, 0):]))
	if err != nil {
		return 0, 0, err
	}
	var weightLeft float64
	for i, f := range forecasts[:len(pending)] {
		cpuLeft += f.Left.CPU
		if f.CPU > 0 {
			pendingWeights[i] *= f.Left.CPU / f.CPU
		}
		weightLeft += pendingWeights[i]
	}
	return max(1-weightLeft/floats.Sum(weights), 0), cpuLeft, nil
}
