package snn

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
)

// Revision changes whenever stored runs can no longer be used and continued. It is part of their keys.
const Revision = 1

// jumpRevision is noted in a run's snapshot and record, but not in its key. It draws the times of
// jumps in a faster way, where a population has no Gaussian noise. The statistics are the same, so
// stored runs stay in use, and go on by the method that began them.
const jumpRevision = 2

// undelayedRevision is noted in the same way. It no longer takes the shortest steps for a filtered synapse
// with a delay of 0.
const undelayedRevision = 3

// generatedRevision is noted in the same way. It generates the synapses of a large network.
const generatedRevision = 4

// halvingRevision is noted in the same way. It is faster where neurons take many jumps in a step.
const halvingRevision = 5

// latestRevision returns the revision that decides the bytes of a new run.
func (e *Engine) latestRevision() uint8 {
	if slices.ContainsFunc(e.populations, func(p *population) bool { return p.ManyJumps() }) {
		return halvingRevision
	}
	if e.generates {
		return generatedRevision
	}
	if e.coarsened {
		return undelayedRevision
	}
	for _, p := range e.populations {
		if neurons.OnlyJumps(p.Population.Population, p.inputs) {
			return jumpRevision
		}
	}
	return Revision
}

// setRevision chooses the method of a new run, or of one that is restored.
func (e *Engine) setRevision(revision uint8) {
	e.revision = revision
	for _, p := range e.populations {
		p.AllowFastJumps(revision >= jumpRevision)
		p.AllowHalving(revision >= halvingRevision)
	}
}
