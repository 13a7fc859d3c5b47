package activities

import (
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/study/fit"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// proposers lists the kinds of study. A kind is stored with its campaign, so its name never changes.
var proposers = map[string]study.Proposer{
	study.AdaptiveKind: study.ProposeAdaptive,
	sweep.FitStudy:     fit.Propose,
}
