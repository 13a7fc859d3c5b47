package store

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// SpikeBytes is the size of a stored spike.
const SpikeBytes = 16

var (
	little = binary.LittleEndian

	errChunkLength = errors.New("a chunk of a trace has the wrong length")
)

// encodeChunk writes the rates population by population, and then the spikes.
func encodeChunk(trace model.Trace) []byte {
	data := make([]byte, 0, 4*len(trace.Rates)*len(trace.Rates[0])+SpikeBytes*len(trace.Spikes))
	for _, rates := range trace.Rates {
		for _, rate := range rates {
			data = little.AppendUint32(data, math.Float32bits(rate))
		}
	}
	for _, spike := range trace.Spikes {
		data = little.AppendUint32(data, uint32(spike.Population))
		data = little.AppendUint32(data, uint32(spike.Neuron))
		data = little.AppendUint64(data, math.Float64bits(spike.Time))
	}
	return data
}

// ratesInChunk returns the bytes of one population's rates that lie within want. Both spans count
// recorded bins.
func ratesInChunk(data []byte, population int, chunk, want span) ([]byte, error) {
	first := population*(chunk.to-chunk.from) - chunk.from
	if len(data) < 4*(first+want.to) {
		return nil, errChunkLength
	}
	return data[4*(first+want.from) : 4*(first+want.to)], nil
}

// decodeChunk fills the trace with the part of a chunk that lies within want. The bin is in ms.
func decodeChunk(trace *model.Trace, data []byte, chunk, want span, bin float64) error {
	rateBytes := 4 * len(trace.Rates) * (chunk.to - chunk.from)
	if len(data) < rateBytes || (len(data)-rateBytes)%SpikeBytes != 0 {
		return errChunkLength
	}
	for p := range trace.Rates {
		row, _ := ratesInChunk(data, p, chunk, want) // the length is checked above
		rates := slices.Grow(trace.Rates[p][:0], len(row)/4)[:len(row)/4]
		for i := range rates {
			rates[i] = math.Float32frombits(little.Uint32(row[4*i:]))
		}
		trace.Rates[p] = rates
	}
	trace.Spikes = trace.Spikes[:0]
	for data = data[rateBytes:]; len(data) > 0; data = data[SpikeBytes:] {
		spike := model.Spike{Population: int32(little.Uint32(data)), Neuron: int32(little.Uint32(data[4:])), Time: math.Float64frombits(little.Uint64(data[8:]))}
		if at := min(max(int(spike.Time/bin), chunk.from), chunk.to-1); at >= want.from && at < want.to {
			trace.Spikes = append(trace.Spikes, spike)
		}
	}
	return nil
}
