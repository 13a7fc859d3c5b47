package sfp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
)

// A snapshot is, in little-endian order: the fingerprint, the number of bins, the floats of the
// lane, each population's generator and filter, and a CRC-32 of all that.
const (
	headerBytes    = 4 + 8
	generatorBytes = 20
	checksumBytes  = 4
)

// eachVector visits all the floats that carry over from one bin to the next.
func (b *block) eachVector(visit func(*vector)) {
	for i := range b.filtered {
		visit(&b.filtered[i])
	}
	for i := range b.densities {
		d := &b.densities[i]
		for j := range d.cells {
			visit(&d.cells[j].mass)
		}
		for _, r := range []ring{d.queue, d.history} {
			for j := range r {
				visit(&r[j])
			}
		}
		stats := &d.stats
		for _, v := range []*vector{
			&d.mu, &d.diffusion, &d.total, &d.rate, &d.trend, &d.diffusionDeficit, &d.smoothedInput.mu, &d.smoothedInput.diffusion,
			&stats.activity, &stats.sustained, &stats.massError, &stats.lowest,
			&stats.checks, &stats.inDeficit, &stats.rate, &stats.mu, &stats.muSquared, &stats.diffusion,
		} {
			visit(v)
		}
	}
}

// fingerprint tells apart the states of different networks, runs and replicas. It leaves out the
// last digits of the fixed point, so that a state can move to another architecture.
func (e *Engine) fingerprint(slot int) uint32 {
	b, lane := e.locate(slot)
	text := fmt.Appendln(nil, Revision, b.run.Seed, b.replicas[lane], b.run.Bin, b.run.Warmup, b.stepsPerBin, len(b.links), len(e.embeddings))
	for i := range b.densities {
		d := &b.densities[i]
		text = fmt.Appendln(text, d.N, float32(d.fixedPoint.Rate), float32(d.external.mu), len(d.cells), len(d.queue), len(d.history))
	}
	return crc32.ChecksumIEEE(text)
}

// Snapshot returns the whole state of one slot. Any slot for the same replica, in an engine for
// the same network and run, can take it up.
func (e *Engine) Snapshot(slot int) []byte {
	b, lane := e.locate(slot)
	state := binary.LittleEndian.AppendUint32(nil, e.fingerprint(slot))
	state = binary.LittleEndian.AppendUint64(state, uint64(e.bins))
	b.eachVector(func(v *vector) { state = binary.LittleEndian.AppendUint64(state, math.Float64bits(v[lane])) })
	for i := range e.embeddings {
		d := &b.densities[i]
		state, _ = d.normals[lane].source.AppendBinary(state) // it cannot fail
		state = d.filters[lane].AppendState(state)
	}
	return binary.LittleEndian.AppendUint32(state, crc32.ChecksumIEEE(state))
}

var errDamaged = errors.New("the saved state is damaged")

// Restore continues from one snapshot per slot, all taken at the same bin. If one is damaged or
// belongs to another run, it returns an error and leaves the engine as it was.
func (e *Engine) Restore(states [][]byte) error {
	if len(states) != e.slots {
		return fmt.Errorf("%d saved states for %d replicas", len(states), e.slots)
	}
	for slot, state := range states {
		end := len(state) - checksumBytes
		switch {
		case end < headerBytes || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]):
			return errDamaged
		case binary.LittleEndian.Uint32(state) != e.fingerprint(slot):
			return errors.New("the saved state belongs to another network, run, replica or revision")
		case binsOf(state) != binsOf(states[0]):
			return fmt.Errorf("the saved states were taken at different bins, %d and %d", binsOf(states[0]), binsOf(state))
		}
	}
	e.bins = binsOf(states[0])
	for slot, state := range states {
		if e.failure = e.restoreSlot(slot, state[headerBytes:len(state)-checksumBytes]); e.failure != nil {
			return e.failure
		}
	}
	return nil
}

func binsOf(state []byte) int { return int(binary.LittleEndian.Uint64(state[4:])) }

func (e *Engine) restoreSlot(slot int, state []byte) error {
	b, lane := e.locate(slot)
	var err error
	b.eachVector(func(v *vector) {
		if len(state) < 8 {
			err = errDamaged
			return
		}
		v[lane], state = math.Float64frombits(binary.LittleEndian.Uint64(state)), state[8:]
	})
	for i := range e.embeddings {
		d := &b.densities[i]
		if len(state) < generatorBytes || d.normals[lane].source.UnmarshalBinary(state[:generatorBytes]) != nil {
			return errDamaged
		}
		if state, err = d.filters[lane].RestoreState(state[generatorBytes:]); err != nil {
			return err
		}
	}
	if len(state) > 0 {
		return errDamaged
	}
	return err
}
