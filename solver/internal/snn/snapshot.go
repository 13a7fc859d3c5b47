package snn

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A snapshot is the recipe's fingerprint, the fields in the order of Engine.codeState, little-endian,
// and a CRC-32 of all that.

var errDamaged = errors.New("the spiking engine's snapshot is damaged")

func fingerprint(r model.Resolved, run model.Run, replica int) ([sha256.Size]byte, error) {
	recipe, err := json.Marshal(struct {
		Revision, Replica int
		Resolved          model.Resolved
		Run               model.Run
	}{Revision, replica, r, run})
	return sha256.Sum256(recipe), err
}

// Snapshot returns the whole state: potentials, currents, refractory periods, spikes in flight and generators. The
// synapses follow from the seed and are left out, as are recorded spikes that have not been taken.
func (e *Engine) Snapshot() []byte {
	t := stateCodec{measuring: true}
	e.codeState(&t)
	t = stateCodec{data: append(make([]byte, 0, len(e.recipe)+t.size+crc32.Size), e.recipe[:]...)}
	e.codeState(&t)
	return binary.LittleEndian.AppendUint32(t.data, crc32.ChecksumIEEE(t.data))
}

// Restore continues from a snapshot of an engine with the same network, run and replica number. It
// drops the recorded spikes that have not been taken. A snapshot of another recipe, or one that fails
// its checksum, is refused and changes nothing.
func (e *Engine) Restore(state []byte) error {
	end := len(state) - crc32.Size
	if end < len(e.recipe) || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]) {
		return errDamaged
	}
	if !bytes.HasPrefix(state, e.recipe[:]) {
		return fmt.Errorf("the snapshot is not of this network, run and replica at revision %d of the spiking engine", Revision)
	}
	t := stateCodec{data: state[len(e.recipe):end], reading: true}
	e.codeState(&t)
	e.setRevision(e.revision)
	e.failure = nil
	if t.failed || len(t.data) > 0 {
		e.failure = errDamaged
	}
	for _, b := range e.blocks {
		b.recorded, b.RanAway = nil, false
	}
	return e.failure
}

// codeState writes or reads the state, so that the two cannot disagree.
func (e *Engine) codeState(t *stateCodec) {
	field(t, &e.now)
	for _, p := range e.populations {
		field(t, &p.surplus)
		for age := 1; age <= p.lag; age++ {
			t.list(p.fired(e.now-int64(age)), p.N)
		}
		for _, b := range p.blocks {
			codeBlock(t, b.Block)
		}
	}
	// The first release's snapshots end here. A run that continues one follows the trains from then on.
	if t.reading && len(t.data) == 0 {
		e.revision, e.trainsSince = Revision, max(e.now, e.warmup)
		clear(e.counts)
		for _, p := range e.populations {
			p.trains = newSpikeTrains(p.N)
		}
		return
	}
	field(t, &e.revision)
	fields(t, e.counts)
	field(t, &e.trainsSince)
	for _, p := range e.populations {
		fields(t, p.trains.counts)
		fields(t, p.trains.first)
		fields(t, p.trains.last)
		fields(t, p.trains.squares)
	}
}

func codeBlock(t *stateCodec, b *neurons.Block) {
	for word := range b.Noise {
		fields(t, b.Noise[word][:])
	}
	field(t, &b.Random.Counter)
	fields(t, b.V)
	queue := &b.Refractory
	t.indices(queue.Heads, len(queue.Links)+1)
	t.indices(queue.Links, len(queue.Links)+1)
	fields(t, queue.Phases)
	for i := range b.Rings {
		ring := &b.Rings[i]
		fields(t, ring.Low)
		t.optional(&ring.High, len(ring.Low))
		fields(t, ring.Sums)
	}
	for _, charges := range b.Charges {
		fields(t, charges)
	}
	fields(t, b.Adaptation)
}

// stateCodec is a snapshot being measured, written or, from the front, read.
type stateCodec struct {
	data                       []byte
	size                       int
	measuring, reading, failed bool
}

type number interface {
	uint8 | uint16 | uint32 | uint64 | int64 | float32 | float64
}

func fields[T number](t *stateCodec, values []T) {
	var err error
	switch {
	case len(values) == 0 || t.failed:
	case t.measuring:
		t.size += binary.Size(values)
	case t.reading:
		var used int
		used, err = binary.Decode(t.data, binary.LittleEndian, values)
		t.data = t.data[used:]
	default:
		t.data, err = binary.Append(t.data, binary.LittleEndian, values)
	}
	t.failed = t.failed || err != nil
}

func field[T number](t *stateCodec, value *T) {
	one := []T{*value}
	fields(t, one)
	*value = one[0]
}

// indices codes values that must lie below a limit.
func (t *stateCodec) indices(values []uint32, limit int) {
	fields(t, values)
	t.failed = t.failed || len(values) > 0 && int64(slices.Max(values)) >= int64(limit)
}

// list codes indices of varying number.
func (t *stateCodec) list(values *[]uint32, limit int) {
	length := uint32(len(*values))
	field(t, &length)
	if t.reading {
		if t.failed = t.failed || int64(length) > int64(len(t.data)); t.failed {
			return
		}
		*values = append((*values)[:0], make([]uint32, length)...)
	}
	t.indices(*values, limit)
}

// optional codes values that are nil, or all zero, most of the time.
func (t *stateCodec) optional(values *[]uint32, length int) {
	var present uint8
	if len(*values) > 0 && slices.Max(*values) > 0 {
		present = 1
	}
	field(t, &present)
	if t.reading {
		if *values = nil; present != 0 {
			*values = make([]uint32, length)
		}
	}
	if present != 0 {
		fields(t, *values)
	}
}
