package snn

import "github.com/mesosweep/mesosweep/solver/internal/neurons"

// Revision changes whenever stored runs can no longer be used and continued. It is part of their keys.
const Revision = 1

// jumpRevision draws the times of jumps in a faster way, where a population has no Gaussian noise.
// The statistics are the same, so stored runs stay in use, and go on by the method that began them.
const jumpRevision = 2

// latestRevision returns the revision that decides the bytes of a new run.
func (e *Engine) latestRevision() uint8 {
	for _, p := range e.populations {
		if neurons.OnlyJumps(p.Population.Population, p.inputs) {
			return jumpRevision
		}
	}
	return Revision
}

func (e *Engine) setRevision(revision uint8) {
	e.revision = revision
	for _, p := range e.populations {
		p.AllowFastJumps(revision >= jumpRevision)
	}
}
