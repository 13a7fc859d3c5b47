package engine

import (
	"slices"
	"time"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A stride is one call into an engine. Its length adapts so that it takes about strideTime: long
// enough that the call costs nothing, and short enough to stop promptly.
const (
	strideTime     = 50 * time.Millisecond
	minStride      = 16   // bins, or fewer if they would span more than either of the next two
	minStrideSpan  = 8    // ms
	minStrideSteps = 2000 // of a step that the user chose
	maxStride      = 1 << 14
)

// Simulation advances a batch of replicas in short strides and gathers what they record.
type Simulation struct {
	stepper
	warmup    int // in bins, like the next three
	position  int
	stride    int
	minStride int
	traces    []model.Trace // by slot
	window    [][][]float32 // the part of the traces that the current stride fills
}

// Start builds the engine for the given replica numbers, at most Batch of them.
func Start(job model.Job, resolved model.Resolved, tables []*eta.Table, replicas []int, threads int) (*Simulation, error) {
	running, err := byName[job.Engine].start(job, resolved, tables, replicas, threads)
	if err != nil {
		return nil, err
	}
	span := float64(minStrideSpan)
	if job.Run.Step > 0 {
		span = min(span, minStrideSteps*job.Run.Step)
	}
	stride := min(max(int(span/job.Run.Bin), 1), minStride)
	s := &Simulation{stepper: running, warmup: job.WarmupBins(), stride: stride, minStride: stride}
	populations := len(job.Network.Populations)
	for range replicas {
		s.traces = append(s.traces, model.Trace{Rates: make([][]float32, populations)})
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

// Reserve makes room for the given number of further bins.
func (s *Simulation) Reserve(bins int) {
	for _, trace := range s.traces {
		for p := range trace.Rates {
			trace.Rates[p] = slices.Grow(trace.Rates[p], bins)
		}
	}
}

// Stride advances by one stride, but not beyond the position end. The bins of the warm-up are
// written to the traces' spare capacity, and so are not kept.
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
		s.stride = min(2*s.stride, maxStride)
	case took > 2*strideTime:
		s.stride = max(s.stride/2, s.minStride)
	}
	return nil
}

// Traces returns, by slot, what was recorded since the last Forget.
func (s *Simulation) Traces() []model.Trace { return s.traces }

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
