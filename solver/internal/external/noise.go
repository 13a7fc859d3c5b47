package external

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Noise draws the stimuli of one population that have the shape model.Noise, for one replica.
type Noise struct {
	Values    []float64 // its whole state: that of each process, in standard deviations
	processes []process
	random    stream.Source
}

type process struct {
	model.Stimulus
	keep, kick float64 // of the exact step (Gillespie 1996)
}

// NewNoise starts each process in its stationary distribution. A step lasts the given ms.
func NewNoise(stimuli []model.Stimulus, step float64, seed [32]byte) Noise {
	n := Noise{random: stream.NewSource(seed)}
	for _, s := range stimuli {
		if s.Shape == model.Noise {
			n.Values = append(n.Values, n.normal(0, len(n.Values)))
			n.processes = append(n.processes, process{s, portable.Exp(-step / s.Width), math.Sqrt(-math.Expm1(-2 * step / s.Width))})
		}
	}
	return n
}

// normal returns a variate that depends only on the time and the process, so that a checkpoint needs no generator.
func (n *Noise) normal(steps int64, process int) float64 {
	const maxProcesses = 16
	random := n.random.Skip(uint64(steps)*maxProcesses + uint64(process))
	return math.Sqrt2 * math.Erfinv(2*random.Uniform()-1)
}

// Next takes the step that follows so many others, and returns what the processes add during it.
func (n *Noise) Next(steps int64) (l Levels) {
	for i := range n.processes {
		p, before := &n.processes[i], n.Values[i]
		n.Values[i] = p.keep*before + p.kick*n.normal(steps+1, i)
		l.add(p.Target, p.Amplitude*(before+n.Values[i])/2)
	}
	return l
}
