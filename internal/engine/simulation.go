package engine

import (
	"slices"
	"time"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/sfp"
	"github.com/mesosweep/mesosweep/solver/snn"
)

// A stride is one call into an engine: long enough to cost nothing, short enough to stop promptly.
const (
	strideTime     = 50 * time.Millisecond
	shortestStride = 16 // bins, or fewer if they would span more than shortestSpan
	shortestSpan   = 8  // ms
	longestStride  = 1 << 14
)

// Trace is a stretch of one replica's recording.
type Trace struct {
	Rates  [][]float32 // Hz, by population and bin
	Spikes []model.Spike
}

// stepper is an engine that holds one replica per slot.
type stepper interface {
	Advance(rates [][][]float32) error
	Snapshot(slot int) []byte
	Restore(states [][]byte) error
	Diagnostics(slot int) model.Diagnostics
}

// spiking gives the spiking engine a stepper's single slot.
type spiking struct{ *snn.Engine }

func (s spiking) Advance(rates [][][]float32) error { return s.Engine.Advance(rates[0]) }
func (s spiking) Snapshot(int) []byte               { return s.Engine.Snapshot() }
func (s spiking) Restore(states [][]byte) error     { return s.Engine.Restore(states[0]) }
func (s spiking) Diagnostics(int) model.Diagnostics { return s.Engine.Diagnostics() }

// Simulation advances a batch of replicas in short strides and gathers what they record.
type Simulation struct {
	stepper
	warmup   int
	position int
	stride   int
	shortest int
	traces   []Trace
	window   [][][]float32
}

// Start builds the engine for the given replica numbers, at most job.Batch of them.
func Start(job Job, resolved model.Resolved, tables []*eta.Table, replicas []int, threads int) (*Simulation, error) {
	shortest := min(max(int(shortestSpan/job.Run.Bin), 1), shortestStride)
	s := &Simulation{warmup: job.WarmupBins(), stride: shortest, shortest: shortest}
	if job.Engine == sweep.SNN {
		network, err := snn.New(resolved, job.Run, replicas[0], snn.Options{Threads: threads, RecordSpikes: job.RecordSpikes})
		if err != nil {
			return nil, err
		}
		s.stepper = spiking{network}
	} else {
		densities, err := sfp.New(resolved, job.Run, tables, replicas)
		if err != nil {
			return nil, err
		}
		s.stepper = densities
	}
	populations := len(job.Network.Populations)
	for range replicas {
		s.traces = append(s.traces, Trace{Rates: make([][]float32, populations)})
		s.window = append(s.window, make([][]float32, populations))
	}
	return s, nil
}

// Position returns the number of bins since the start, the warm-up included.
func (s *Simulation) Position() int { return s.position }

// Resume continues from snapshots that were taken at the given position.
func (s *Simulation) Resume(position int, states [][]byte) error {
	s.position = position
	return s.Restore(states)
}

// SetThreads changes how many threads the spiking engine uses. The others use one.
func (s *Simulation) SetThreads(threads int) {
	if network, ok := s.stepper.(spiking); ok {
		network.SetThreads(threads)
	}
}

// Reserve makes room for the given number of further bins.
func (s *Simulation) Reserve(bins int) {
	for _, trace := range s.traces {
		for p := range trace.Rates {
			trace.Rates[p] = slices.Grow(trace.Rates[p], bins)
		}
	}
}

// Stride advances towards the position end for a moment.
func (s *Simulation) Stride(end int) error {
	recording := s.position >= s.warmup
	if !recording {
		end = min(end, s.warmup)
	}
	bins := min(s.stride, end-s.position)
	s.Reserve(bins)
	for slot, trace := range s.traces {
		for p, rates := range trace.Rates {
			s.window[slot][p] = rates[len(rates) : len(rates)+bins]
			if recording {
				trace.Rates[p] = rates[:len(rates)+bins]
			}
		}
	}
	began := time.Now()
	if err := s.Advance(s.window); err != nil {
		return err
	}
	s.position += bins
	if network, ok := s.stepper.(spiking); ok {
		s.traces[0].Spikes = append(s.traces[0].Spikes, network.TakeSpikes()...)
	}
	switch took := time.Since(began); {
	case took < strideTime/2 && bins == s.stride:
		s.stride = min(2*s.stride, longestStride)
	case took > 2*strideTime:
		s.stride = max(s.stride/2, s.shortest)
	}
	return nil
}

// Traces returns, by slot, what was recorded since the last Forget.
func (s *Simulation) Traces() []Trace { return s.traces }

// Forget empties the traces, whose memory is then used again.
func (s *Simulation) Forget() {
	for slot, trace := range s.traces {
		for p, rates := range trace.Rates {
			trace.Rates[p] = rates[:0]
		}
		s.traces[slot].Spikes = trace.Spikes[:0]
	}
}

// Buffered returns about how many bytes the traces hold.
func (s *Simulation) Buffered() int {
	first := s.traces[0]
	return len(s.traces) * (4*len(first.Rates)*len(first.Rates[0]) + 16*len(first.Spikes))
}
