package quantity

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

type decisionEstimator struct {
	baseEstimator
	Trace
	rule   model.Decision
	onset  float64 // ms
	rivals []rival

	lacksRival bool // as a recording may
	bins       int  // of the replica, so far
	over       bool // the replica has its outcome
	trials     []sweep.Decision
	choices    analysis.Choices
}

// rival is a competing population's rate, averaged over the latest bins. Those before the run count as silent.
type rival struct {
	index        int
	latest       []float32 // a ring
	mean, before float64   // now, and a bin ago
}

func newDecisionEstimator(t Trace) Estimator {
	type key struct{}
	rule, net := t.Recipe.Decision, t.Recipe.Network
	if rule == nil {
		return nil
	}
	joint := t.Joint.once(key{}, func() Estimator {
		e := &decisionEstimator{Trace: t, rule: *rule, onset: net.FirstOnset()}
		for _, name := range rule.Between {
			e.rivals = append(e.rivals, rival{index: net.Index(name), latest: make([]float32, max(int(math.Round(rule.Smoothing/t.Recipe.Run.Bin)), 1))})
		}
		return e
	})
	if slices.Contains(rule.Between, net.Populations[t.Index].Name) {
		return competitor{joint}
	}
	return joint
}

// competitor is the estimator of a competing population. Chance decides its rate in each trial, so that hardly any
// number of trials confirms its mean, and the decisions settle what that leaves open.
type competitor struct{ Estimator }

func (e competitor) Judge(check Estimator, c *sweep.Comparison) {
	check = check.(competitor).Estimator
	if c.Verdict == string(analysis.Inconclusive) && !leadOf[*decisionEstimator](check).lacksRival {
		c.Verdict = sweep.Agree
	}
	e.Estimator.Judge(check, c)
}

func (e *decisionEstimator) Begin(Replica) {
	e.bins, e.over, e.trials = 0, false, append(e.trials, sweep.Decision{})
	for i := range e.rivals {
		clear(e.rivals[i].latest)
		e.rivals[i].mean = 0
	}
}

func (e *decisionEstimator) Write(piece model.Trace) {
	length := len(e.rates(piece))
	e.lacksRival = e.lacksRival || length > 0 && slices.ContainsFunc(e.rivals, func(r rival) bool { return len(piece.Rates[r.index]) < length })
	for bin := 0; bin < length && !e.over && !e.lacksRival; bin++ {
		for i := range e.rivals {
			r := &e.rivals[i]
			oldest, rate := &r.latest[e.bins%len(r.latest)], piece.Rates[r.index][bin]
			r.before, r.mean = r.mean, r.mean+(float64(rate)-float64(*oldest))/float64(len(r.latest))
			*oldest = rate
		}
		e.bins++
		e.judgeBin()
	}
}

// judgeBin ends the trial if a population has passed the threshold, and is ahead of all others.
func (e *decisionEstimator) judgeBin() {
	now, leader, tied := float64(e.bins)*e.Recipe.Run.Bin, 0, false
	for i, r := range e.rivals[1:] {
		if best := e.rivals[leader].mean; r.mean >= best {
			leader, tied = i+1, r.mean == best
		}
	}
	r := e.rivals[leader]
	if now <= e.onset || r.mean < e.rule.Threshold || tied {
		return
	}
	if r.before < e.rule.Threshold {
		now -= e.Recipe.Run.Bin * (r.mean - e.rule.Threshold) / (r.mean - r.before)
	}
	trial := &e.trials[len(e.trials)-1]
	// A population that was beyond the threshold at the onset has not responded to the stimulus.
	trial.Early, e.over = r.before >= e.rule.Threshold && now-e.Recipe.Run.Bin <= e.onset || now < e.onset, true
	if !trial.Early {
		trial.Choice, trial.Time = e.rule.Between[leader], now-e.onset
	}
}

func (e *decisionEstimator) End() {
	if trial := e.trials[len(e.trials)-1]; trial.Choice == "" {
		e.choices.Undecided++
	} else {
		e.choices.Add(trial.Choice == e.rule.Between[0], trial.Time)
	}
}

func (e *decisionEstimator) Save(s *sweep.Source, c *sweep.Curves) {
	if e.lacksRival {
		return
	}
	s.Choices = &sweep.Choices{
		First: e.rule.Between[0], Decided: e.choices.Decided, Undecided: e.choices.Undecided,
		Share: sweep.NewMeasured(e.choices.Share()), Time: sweep.NewMeasured(e.choices.Time()),
	}
	for _, trial := range e.trials {
		if trial.Early {
			s.Choices.Early++
		}
	}
	c.Decisions = append(c.Decisions, sweep.Decisions{Origin: sweep.Origin{Population: e.rule.Between[0], Source: e.Source}, Trials: e.trials})
}

// Judge gives the verdict on the decisions, unless that on the rates is worse.
func (e *decisionEstimator) Judge(check Estimator, c *sweep.Comparison) {
	other := leadOf[*decisionEstimator](check)
	if e.lacksRival || other.lacksRival {
		return
	}
	switch verdict, reason := analysis.CompareChoices(e.choices, other.choices); {
	case verdict == analysis.Differ, c.Verdict == sweep.Agree:
		c.Verdict, c.Reason = string(verdict), reason
	default:
		c.Reason = reason + " " + c.Reason
	}
}
