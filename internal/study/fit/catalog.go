package fit

import (
	"cmp"
	"context"
	"encoding/json"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// The default length of the runs.
const (
	// The SFP runs this many times as long as the data, which widens an interval by 12%. Four replicas
	// cost little more than one, since they share the processor's vector instructions.
	runsPerData = 4
	maxReplicas = 64
	maxDuration = 100 // s; longer data get more replicas instead, so that the validation stays short
)

// Set gives a setting of the run a value.
func (q *Question) Set(setting param.Spec, value float64) {
	q.Model = q.Model.With(setting.Name, param.Format(value))
}

// Catalog returns the study that answers the question. given reports whether the user gave a
// setting, and name may be empty.
func (q Question) Catalog(ctx context.Context, name string, given func(setting string) bool) (store.Catalog, error) {
	c, err := q.sizeRuns(given)
	if err == nil {
		err = predict.New(nil).Settle(ctx, c.Points)
	}
	if err != nil {
		return store.Catalog{}, err
	}
	c.Name, q.Model = name, q.Model.Portable()
	catalog := store.NewCatalog(c)
	question, err := json.Marshal(q)
	catalog.Ask(sweep.FitStudy, question)
	catalog.Study.Digest = Identity(question)
	return catalog, err
}

// sizeRuns chooses the duration and the replicas that suit the target, unless the user has given
// them. It returns the campaign that starts the fit.
func (q *Question) sizeRuns(given func(name string) bool) (sweep.Campaign, error) {
	c, err := q.Start()
	if err != nil {
		return c, err
	}
	recipe := c.Points[0].Recipe
	for _, p := range recipe.Network.Populations {
		if len(p.Input.Stimuli) > 0 {
			return c, param.Errorf("a fit takes a network in a steady state, and %s has a stimulus: remove it, and fit data without it (--from and --to cut a recording)", p.Name)
		}
	}
	if q.FC != nil { // no run serves the fit
		return c, nil
	}
	if q.Target.Seconds > 0 && !given(param.Duration.Name) {
		recipe.Duration = math.Ceil(min(q.Target.Seconds, maxDuration))
	}
	if q.Target.has(bandPower) || q.Target.has(peakFreq) {
		recipe.Duration = max(recipe.Duration, recipe.Segment*(MinSegments+1)/2)
	}
	q.Set(param.Duration, recipe.Duration)
	lengths := math.Round(cmp.Or(q.Target.Seconds, recipe.Duration) / recipe.Duration)
	q.Replicas = min(runsPerData*int(max(lengths, 1)), maxReplicas)
	if given(param.Replicas.Name) {
		q.Replicas = recipe.Replicas
	}
	return q.Start()
}
