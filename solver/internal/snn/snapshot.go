package snn

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A snapshot is the recipe's fingerprint, the fields in the order of Engine.codeState, little-endian,
// and a CRC-32 of all that.

var errDamaged = errors.New("the spiking engine's snapshot is damaged")

func fingerprint(r model.Resolved, run model.Run, replica int, coarsened, generated bool) ([sha256.Size]byte, error) {
	recipe, err := json.Marshal(struct {
		Revision, Replica    int
		Resolved             model.Resolved
		Run                  model.Run
		Coarsened, Generated bool `json:",omitempty"`
	}{Revision, replica, r, run, coarsened, generated})
	return sha256.Sum256(recipe), err
}

// Snapshot returns the whole state: potentials, currents, refractory periods, spikes in flight and generators. The
// synapses follow from the seed and are left out, as are recorded spikes that have not been taken.
func (e *Engine) Snapshot() []byte {
	c := stateCodec{measuring: true}
	e.codeState(&c)
	c = stateCodec{data: append(make([]byte, 0, len(e.recipe)+c.size+crc32.Size), e.recipe[:]...)}
	e.codeState(&c)
	return binary.LittleEndian.AppendUint32(c.data, crc32.ChecksumIEEE(c.data))
}

// Restore continues from a snapshot of an engine with the same network, run and replica number. It
// drops the recorded spikes that have not been taken. A snapshot of another recipe, or one that fails
// its checksum, is refused and changes nothing.
func (e *Engine) Restore(state []byte) error {
	end := len(state) - crc32.Size
	if end < len(e.recipe) || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]) {
		return errDamaged
	}
	if e.asAtFirst != nil && bytes.HasPrefix(state, e.firstRecipe[:]) {
		earlier, err := e.asAtFirst()
		if err != nil {
			return err
		}
		*e = *earlier
	}
	if !bytes.HasPrefix(state, e.recipe[:]) {
		return fmt.Errorf("the snapshot is not of this network, run and replica at revision %d of the spiking engine", Revision)
	}
	c := stateCodec{data: state[len(e.recipe):end], reading: true}
	e.codeState(&c)
	e.setRevision(e.revision)
	e.failure = nil
	if c.failed || len(c.data) > 0 {
		e.failure = errDamaged
	}
	for _, b := range e.blocks {
		b.recorded, b.RanAway = nil, false
	}
	return e.failure
}

// codeState writes or reads the state, so that the two cannot disagree.
func (e *Engine) codeState(c *stateCodec) {
	field(c, &e.now)
	for _, p := range e.populations {
		field(c, &p.surplus)
		for age := 1; age <= p.lag; age++ {
			c.list(p.fired(e.now-int64(age)), p.N)
		}
		for _, b := range p.blocks {
			codeBlock(c, b.Block)
		}
		for _, o := range p.outlets {
			o.code(c, e.now, p.lag)
		}
		fields(c, p.noise.Values)
	}
	// The first release's snapshots end here. A run that continues one follows the trains from then on.
	if c.reading && len(c.data) == 0 {
		e.revision, e.trainsSince = Revision, max(e.now, e.warmup)
		clear(e.counts)
		for _, p := range e.populations {
			p.trains = newSpikeTrains(p.N)
		}
		return
	}
	field(c, &e.revision)
	fields(c, e.counts)
	field(c, &e.trainsSince)
	for _, p := range e.populations {
		fields(c, p.trains.counts)
		fields(c, p.trains.first)
		fields(c, p.trains.last)
		fields(c, p.trains.squares)
	}
}

func codeBlock(c *stateCodec, b *neurons.Block) {
	for word := range b.Noise {
		fields(c, b.Noise[word][:])
	}
	field(c, &b.Random.Counter)
	fields(c, b.V)
	queue := &b.Refractory
	c.indices(queue.Heads, len(queue.Links)+1)
	c.indices(queue.Links, len(queue.Links)+1)
	fields(c, queue.Phases)
	for i := range b.Rings {
		ring := &b.Rings[i]
		fields(c, ring.Low)
		c.optional(&ring.High, len(ring.Low))
		fields(c, ring.Sums)
	}
	for i, charges := range b.Charges {
		fields(c, charges)
		fields(c, b.Rising[i])
	}
	fields(c, b.Adaptation)
}
