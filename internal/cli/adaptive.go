package cli

import (
	"encoding/json"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// sweepCatalog returns the catalog of a sweep, which --refine and --precision make a study.
func (in invocation) sweepCatalog(c sweep.Campaign) (store.Catalog, error) {
	catalog := store.NewCatalog(c)
	var q study.Adaptive
	if in.Refine > 0 {
		q.Refine, q.Description = in.Refine, new(in.Description.Portable())
	}
	if in.Precision > 0 {
		q.Precision, q.MaxDuration = in.Precision, in.MaxDuration
	} else if in.Given("max-duration") {
		in.warnf(warning.IgnoredSetting, "max-duration has no effect without --precision")
	}
	if q == (study.Adaptive{}) {
		return catalog, nil
	}
	if err := q.Check(c); err != nil {
		return catalog, err
	}
	question, err := json.Marshal(q)
	catalog.Ask(study.AdaptiveKind, question)
	return catalog, err
}

// warnOfAdaptation says what a finished sweep with --refine or --precision has not achieved.
func (in invocation) warnOfAdaptation(c store.Header) error {
	if c.Study == nil || c.Study.Kind != study.AdaptiveKind || !c.Study.Final {
		return nil
	}
	var answer study.AdaptiveAnswer
	err := json.Unmarshal(c.Study.State, &answer)
	for _, w := range answer.Warnings {
		in.warn(w)
	}
	return err
}
