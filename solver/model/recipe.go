package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
)

// Recipe is all that decides the result for one set of parameters, from every engine that runs it.
type Recipe struct {
	Network      Network  `json:"network"`
	FixedPoint   int      `json:"fixed_point,omitempty"`
	Run          Run      `json:"run"` // an empty Start means each engine's default
	Eta          string   `json:"eta"`
	Engines      []string `json:"engines"`
	Duration     float64  `json:"duration_s"`
	Segment      float64  `json:"segment_s"`
	Replicas     int      `json:"replicas"`
	RecordSpikes int      `json:"record_spikes,omitempty"`
	// Closure is empty for the white one, or else SelfConsistent. A recipe that was just read may
	// hold AutoClosure, which theory settles before the recipe is stored.
	Closure Closure `json:"closure,omitempty"`
	// RevisedStart gives other keys to a point that the first release put at another fixed point.
	RevisedStart bool `json:"revised_start,omitempty"`
	// Decision, if set, is read from each replica. It changes no run.
	Decision *Decision `json:"decision,omitempty"`
	// TR and BoldGain are zero at their defaults: read them with RepetitionTime and DrivePerHz. They change no run.
	TR       float64 `json:"tr_s,omitempty"`
	BoldGain float64 `json:"bold_gain,omitempty"`
	// MeasuredFC, if set, is the functional connectivity that the BOLD signals are compared with. It is
	// symmetric, has ones on its diagonal, and is in the order of Network.Regions. It changes no run.
	MeasuredFC [][]float64 `json:"measured_fc,omitempty"`
}

// RepetitionTime returns the seconds between two volumes of the BOLD signal.
func (r Recipe) RepetitionTime() float64 { return cmp.Or(r.TR, param.DefaultTR) }

// Volumes returns how many volumes of the BOLD signal a trace of so many bins gives.
func (r Recipe) Volumes(bins int) int {
	const rounding = 1e-9 // s
	return int((float64(bins)*r.Run.Bin/1000 + rounding) / r.RepetitionTime())
}

// DrivePerHz returns the factor that turns a region's mean rate into the drive of its BOLD signal.
func (r Recipe) DrivePerHz() float64 { return cmp.Or(r.BoldGain, param.DefaultBoldGain) }

// Decision says how a trial is read as a choice: the population whose rate first passes a threshold wins.
type Decision struct {
	Between   []string `json:"between"`
	Threshold float64  `json:"threshold_hz"`
	Smoothing float64  `json:"smoothing_ms"` // the time over which the latest rates are averaged
}

// Bins returns the length of the recorded trace.
func (r Recipe) Bins() int { return max(1, r.Run.Bins(r.Duration)) }

// CheckTrace refuses a recording that is too long to hold.
func (r Recipe) CheckTrace() error {
	values := math.Round(r.Duration*1000/r.Run.Bin) * float64(len(r.Network.Populations))
	if values > param.MaxTraceValues {
		return param.Errorf("duration = %s in bins of %s makes a trace of %s values: the limit is %s; widen the bin or use replicas",
			param.Duration.Quantity(r.Duration), param.Bin.Quantity(r.Run.Bin), param.Format(values), param.Format(param.MaxTraceValues))
	}
	return nil
}

// ReplicasOf returns how many runs an engine makes: a noise-free one would only repeat itself.
func (r Recipe) ReplicasOf(engine string) int {
	if EngineNamed(engine).NoiseFree {
		return 1
	}
	return r.Replicas
}

// ChoosesState reports whether the user has said at which fixed point to start.
func (r Recipe) ChoosesState() bool { return r.FixedPoint != 0 || r.Network.HasStartRates() }

// IsHeld reports whether total moments fix the state, so that no fixed point is searched for.
func (r Recipe) IsHeld() bool {
	return !r.ChoosesState() && !slices.ContainsFunc(r.Network.Populations, func(p Population) bool { return !p.Input.Total })
}

// Spikes reports whether the spiking engine is among those of the recipe.
func (r Recipe) Spikes() bool {
	return slices.ContainsFunc(r.Engines, func(name string) bool { return EngineNamed(name).Spiking })
}

// NeedsFixedPoint reports whether the user chose a fixed point, gave an input by its total moments
// at the fixed point, or named only engines that cannot do without one.
func (r Recipe) NeedsFixedPoint() bool {
	return r.ChoosesState() || len(r.Engines) > 0 && !r.Spikes() ||
		slices.ContainsFunc(r.Network.Populations, func(p Population) bool { return p.Input.Total })
}

// Job is all that decides the trajectories of one engine. Its JSON form is hashed into the keys
// of stored runs, so it must not change.
type Job struct {
	Engine       string  `json:"engine"`
	Network      Network `json:"network"`
	FixedPoint   int     `json:"fixed_point,omitempty"`
	Run          Run     `json:"run"`
	Eta          string  `json:"eta,omitempty"`
	RecordSpikes int     `json:"record_spikes,omitempty"`
	Closure      Closure `json:"closure,omitempty"`
	RevisedStart bool    `json:"revised_start,omitempty"`
}

// Job picks what the engine reads, so that recipes which differ elsewhere share runs.
func (r Recipe) Job(engine string) Job {
	spec := EngineNamed(engine)
	job := Job{Engine: engine, Network: r.Network, FixedPoint: r.FixedPoint, Run: r.Run, RevisedStart: r.RevisedStart}
	if r.Network.HasStartRates() { // any other start would forget them
		spec.DefaultStart = Stationary
	}
	job.Run.Start = cmp.Or(job.Run.Start, spec.DefaultStart)
	if spec.UsesEta {
		job.Eta = r.Eta
	}
	if spec.Spiking {
		job.RecordSpikes = r.RecordSpikes
	} else {
		job.Closure = r.Closure
	}
	if spec.NoiseFree {
		job.Run.Seed = 0
	}
	return job
}

// Spec returns the job's engine.
func (j Job) Spec() Engine { return EngineNamed(j.Engine) }

// WarmupBins returns the number of bins that are discarded before the recording.
func (j Job) WarmupBins() int { return j.Run.Bins(j.Run.Warmup) }

// Seconds returns the simulated time that the bins span.
func (j Job) Seconds(bins int) float64 { return float64(bins) * j.Run.Bin / 1000 }

// RecordedSpikeRate returns how many spikes one replica is expected to record in a second.
func (j Job) RecordedSpikeRate(resolved Resolved) (spikes float64) {
	for i, p := range j.Network.Populations {
		rate := 10.0 // Hz; a guess, for a network without a fixed point
		if resolved.FixedPoint != nil {
			rate = resolved.FixedPoint[i].Rate
		}
		spikes += rate * float64(min(j.RecordSpikes, p.N))
	}
	return spikes
}
