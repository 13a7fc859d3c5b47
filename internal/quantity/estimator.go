package quantity

import (
	"math"
	"sync"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Trace describes the rate of one population in one source.
type Trace struct {
	sweep.Origin
	Recipe   model.Recipe
	Index    int  // of the population
	First    bool // of the populations that the source has, for what is measured once in a source
	Neurons  int  // that the rate is the mean of
	Replicas int

	*Timing
	Slow        bool      // the model can have rhythms below 2 Hz
	SlowestTime float64   // ms; the longest time constant of the model
	StableRates []float64 // of the population, if the network has several stable fixed points
	Set         []int     // the populations that are interchangeable with this one, itself included; nil if there are none

	Joint Joint // one for all traces of a source
}

// Timing is when the stimuli of a network act, which is the same for all its traces.
type Timing struct {
	Stimulated bool    // some stimulus repeats in every replica
	firstJump  float64 // ms; the onset of the first step or pulse, or infinity
	// Trials are compared in steps of so many bins, and in stretches that begin at the edges.
	binsPerStep int
	edges       func() []int
}

// NewTiming goes through the stimuli once for all populations.
func NewTiming(r model.Recipe) *Timing {
	t := &Timing{Stimulated: r.Network.HasTimeCourse(), firstJump: math.Inf(1), binsPerStep: ceilDiv(r.Bins()*len(r.Network.Populations), maxTrialSteps)}
	t.edges = sync.OnceValue(func() []int {
		return stimulusEdges(r.Network, r.Run.Bin*float64(t.binsPerStep), r.Bins()/t.binsPerStep)
	})
	for _, pop := range r.Network.Populations {
		for _, s := range pop.Input.Stimuli {
			if s.Shape == model.Step || s.Shape == model.Pulse {
				t.firstJump = min(t.firstJump, s.Onset)
			}
		}
	}
	return t
}

// Joint holds a source's estimators that serve several populations, by a key of their own choosing.
type Joint map[any]Estimator

// once returns a new estimator the first time that it is given a key, and one that repeats its results after that.
func (j Joint) once(key any, create func() Estimator) Estimator {
	if lead, known := j[key]; known {
		return follower{lead: lead}
	}
	j[key] = create()
	return j[key]
}

type follower struct {
	baseEstimator
	lead Estimator
}

func (f follower) Save(s *sweep.Source, _ *sweep.Curves) { f.lead.Save(s, new(sweep.Curves)) }

func (f follower) Judge(check Estimator, c *sweep.Comparison) { f.lead.Judge(check, c) }

// leadOf returns the estimator that does the work of one that Joint has returned.
func leadOf[T Estimator](e Estimator) T {
	if f, follows := e.(follower); follows {
		e = f.lead
	}
	return e.(T)
}

// Quantum returns what one spike adds to the rate of one bin.
func (t Trace) Quantum() float64 { return 1000 / (float64(t.Neurons) * t.Recipe.Run.Bin) }

// rates returns the trace's part of a piece, which may hold spikes alone.
func (t Trace) rates(piece model.Trace) []float32 {
	if len(piece.Rates) == 0 {
		return nil
	}
	return piece.Rates[t.Index]
}

// Replica is what is known of a replica before its pieces are written.
type Replica struct {
	Index, Bins int
	Diagnostics model.Diagnostics
}

// Estimator measures a quantity in a Trace, which it is given in pieces that may be cut anywhere.
type Estimator interface {
	// Survey takes in the first replica ahead of all other calls, for what must be known in advance.
	Survey(piece model.Trace)
	// Begin, Write and End take in a replica. A piece has all populations, and is valid only during the call.
	Begin(Replica)
	Write(piece model.Trace)
	End()
	// Save adds what was measured to the point's result.
	Save(*sweep.Source, *sweep.Curves)
	// Judge amends the verdict on the SFP, whose estimator this is. The check is of the same type.
	Judge(check Estimator, verdict *sweep.Comparison)
}

// baseEstimator is embedded by estimators, which then need only the methods that they use.
type baseEstimator struct{}

func (baseEstimator) Survey(model.Trace)                 {}
func (baseEstimator) Begin(Replica)                      {}
func (baseEstimator) Write(model.Trace)                  {}
func (baseEstimator) End()                               {}
func (baseEstimator) Save(*sweep.Source, *sweep.Curves)  {}
func (baseEstimator) Judge(Estimator, *sweep.Comparison) {}

// smoother turns a trace that comes in pieces into its means over groups of factor bins. An
// incomplete last group is left out.
type smoother struct {
	factor, count int
	sum           float64
}

func (s *smoother) write(rates []float32, each func(mean float32)) {
	for _, x := range rates {
		s.sum += float64(x)
		s.count++
		if s.count == s.factor {
			each(float32(s.sum / float64(s.factor)))
			s.sum, s.count = 0, 0
		}
	}
}

// ceilDiv returns the shortest length that cuts count values into at most limit blocks.
func ceilDiv(count, limit int) int { return max((count+limit-1)/limit, 1) }
