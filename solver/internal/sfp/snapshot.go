package sfp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"sync"
)

// A snapshot is, in little-endian order: the fingerprint, the number of bins, the replica's
// floats, each density's generator and filter, and a CRC-32 of all that.
const (
	headerBytes    = 4 + 8
	generatorBytes = 20
	checksumBytes  = 4
)

// eachFloat visits all the floats that carry over from one bin to the next. Stored checkpoints fix
// their order, so what only some models have is visited only in those.
func (r *replica) eachFloat(visit func(*float64)) {
	visitAll := func(floats ...*float64) {
		for _, x := range floats {
			visit(x)
		}
	}
	visitRing := func(values ring) {
		for i := range values {
			visit(&values[i])
		}
	}
	visitModes := func(modes []complex128) {
		for i, z := range modes {
			re, im := real(z), imag(z)
			visitAll(&re, &im)
			modes[i] = complex(re, im)
		}
	}
	for i := range r.links {
		if l := &r.links[i]; l.bundle < 0 {
			visit(&r.arriving[l.channel].filter[0])
		}
	}
	for i := range r.states {
		s := &r.states[i]
		for j := range s.densities {
			d := &s.densities[j]
			for k := range d.cells {
				visit(&d.cells[k].mass[d.lane])
			}
			visitRing(d.queue)
		}
		visitRing(s.history)
		for j := range s.densities {
			d := &s.densities[j]
			stats := &d.stats
			visitAll(&d.input.mu, &d.input.diffusion, &d.total, &d.rate, &d.trend, &d.diffusionDeficit, &d.smoothedInput.mu, &d.smoothedInput.diffusion)
			visitAll(&stats.activity, &stats.sustained, &stats.massError, &stats.lowest)
			visitAll(&stats.checks, &stats.inDeficit, &stats.rate, &stats.mu, &stats.muSquared, &stats.diffusion)
			if s.Neuron.Adapts() {
				visit(&d.w)
			}
			if d.eta != nil {
				for _, modes := range d.eta.modes {
					visitModes(modes)
				}
			}
		}
		if s.stimuli != nil {
			for k := range s.stimuli.filter.Stages() {
				visitAll(&s.filteredInput.mu[k], &s.filteredInput.diffusion[k])
			}
		}
		for a := range s.corrected {
			c := &s.corrected[a]
			visitModes(c.modes)
			visit(&c.smoothed)
			visitRing(c.lagged)
		}
		if a := &s.activity; r.anchors != nil {
			visitAll(&a.brief, &a.recent, &a.lasting, &a.swing, &a.volleys, &a.level, &a.steadiness, &a.astray, &a.locked)
			visitRing(s.weights)
		}
	}
	for i, c := range r.channels {
		for k := 1; k < c.Stages(); k++ {
			visit(&r.arriving[i].filter[k])
		}
	}
	for i := range r.links {
		if l := &r.links[i]; l.bundle < 0 && l.varianceChannel != l.channel {
			visit(&r.arriving[l.varianceChannel].filter[0])
		}
	}
	for i := range r.arriving[len(r.channels):] {
		visitRing(r.arriving[len(r.channels)+i].filter[:])
	}
	for _, history := range r.histories[len(r.states):] {
		visitRing(history)
	}
	for i := range r.resources {
		held := &r.resources[i]
		visitAll(&held.U, &held.USquared, &held.X, &held.XSquared)
	}
	for i := range r.states {
		visitRing(r.states[i].noise.Values)
	}
	for i := range r.lineStates {
		visitAll(&r.lineStates[i].once, &r.lineStates[i].twice)
	}
}

// noiseSources lists the replica's sources of noise, by population and group.
func (r *replica) noiseSources() (sources []*noiseSource) {
	for _, s := range r.states {
		for j := range s.densities {
			if source := s.densities[j].eta; source != nil {
				sources = append(sources, source)
			}
		}
	}
	return sources
}

// fingerprint tells apart the states of different networks, runs and replicas. It leaves out the
// last digits of the fixed point, so that a state can move to another architecture.
func (e *Engine) fingerprint(r *replica) uint32 {
	text := fmt.Appendln(nil, r.revision(), r.run.Seed, r.number, r.run.Bin, r.run.Warmup, r.stepsPerBin, len(r.links), len(e.embeddings))
	for _, s := range r.states {
		for j := range s.densities {
			d := &s.densities[j]
			text = fmt.Appendln(text, s.N, float32(d.fixed.Rate), float32(s.external.mu), d.size(), len(d.queue), len(s.history))
		}
		for _, c := range s.corrections {
			text = fmt.Appendln(text, len(c.mu.decays), len(c.eta.decays))
		}
	}
	return crc32.ChecksumIEEE(text)
}

// Snapshot returns the whole state of one slot. Any slot for the same replica, in an engine for
// the same network and run, can take it up.
func (e *Engine) Snapshot(slot int) []byte {
	r := e.replicas[slot]
	state := binary.LittleEndian.AppendUint32(nil, e.fingerprint(r))
	state = binary.LittleEndian.AppendUint64(state, uint64(e.bins))
	r.eachFloat(func(x *float64) { state = binary.LittleEndian.AppendUint64(state, math.Float64bits(*x)) })
	for _, noise := range r.noiseSources() {
		state, _ = noise.normal.source.AppendBinary(state) // it cannot fail
		for _, filter := range noise.filters {
			state = filter.AppendState(state)
		}
	}
	return binary.LittleEndian.AppendUint32(state, crc32.ChecksumIEEE(state))
}

var errDamaged = errors.New("the saved state is damaged")

// Restore continues from one snapshot per slot, all taken at the same bin. If one is damaged or
// belongs to another run, it returns an error and leaves the engine as it was.
func (e *Engine) Restore(states [][]byte) error {
	if len(states) != len(e.replicas) {
		return fmt.Errorf("%d saved states for %d replicas", len(states), len(e.replicas))
	}
	for _, state := range states {
		end := len(state) - checksumBytes
		switch {
		case end < headerBytes || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]):
			return errDamaged
		case binsOf(state) != binsOf(states[0]):
			return fmt.Errorf("the saved states were taken at different bins, %d and %d", binsOf(states[0]), binsOf(state))
		}
	}
	if err := e.adoptMethods(states); err != nil {
		return err
	}
	e.bins = binsOf(states[0])
	for slot, state := range states {
		if e.failure = e.restoreSlot(slot, state[headerBytes:len(state)-checksumBytes]); e.failure != nil {
			return e.failure
		}
	}
	return nil
}

// adoptMethods makes sure that each slot has the layout in which its state was saved.
func (e *Engine) adoptMethods(states [][]byte) error {
	layouts, changed := make([]*layout, len(states)), false
	other := sync.OnceValues(func() (*layout, error) { return newLayout(e.resolved, e.layout.run, e.tables != nil, false) })
	for slot, r := range e.replicas {
		saved := binary.LittleEndian.Uint32(states[slot])
		if layouts[slot] = r.layout; saved == e.fingerprint(r) {
			continue
		}
		if layouts[slot], changed = e.layout, true; r.large {
			plain, err := other()
			if err != nil {
				return err
			}
			layouts[slot] = plain
		}
		candidate := newReplica(layouts[slot], slot, r.number)
		if saved != e.fingerprint(candidate) {
			return errors.New("the saved state belongs to another network, run, replica or revision")
		}
	}
	if !changed {
		return nil
	}
	return e.build(layouts)
}

func binsOf(state []byte) int { return int(binary.LittleEndian.Uint64(state[4:])) }

func (e *Engine) restoreSlot(slot int, state []byte) error {
	r := e.replicas[slot]
	var err error
	r.eachFloat(func(x *float64) {
		if len(state) < 8 {
			err = errDamaged
			return
		}
		*x, state = math.Float64frombits(binary.LittleEndian.Uint64(state)), state[8:]
	})
	for _, noise := range r.noiseSources() {
		if len(state) < generatorBytes || noise.normal.source.UnmarshalBinary(state[:generatorBytes]) != nil {
			return errDamaged
		}
		state = state[generatorBytes:]
		for _, filter := range noise.filters {
			if state, err = filter.RestoreState(state); err != nil {
				return err
			}
		}
	}
	if len(state) > 0 {
		return errDamaged
	}
	return err
}
