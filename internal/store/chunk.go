package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

const spikeBytes = 16

var little = binary.LittleEndian

// AppendRates appends the rates as little-endian float32.
func AppendRates(data []byte, rates []float32) []byte {
	data = slices.Grow(data, 4*len(rates))
	for _, rate := range rates {
		data = little.AppendUint32(data, math.Float32bits(rate))
	}
	return data
}

// HashRates returns the SHA-256 of one replica's rates, laid out as in an exported array.
func HashRates(populations [][]float32) string {
	sum := sha256.New()
	for _, rates := range populations {
		sum.Write(AppendRates(nil, rates))
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// encodeChunk writes the rates population by population, and then the spikes.
func encodeChunk(trace engine.Trace) []byte {
	data := make([]byte, 0, 4*len(trace.Rates)*len(trace.Rates[0])+spikeBytes*len(trace.Spikes))
	for _, rates := range trace.Rates {
		data = AppendRates(data, rates)
	}
	for _, spike := range trace.Spikes {
		data = little.AppendUint32(data, uint32(spike.Population))
		data = little.AppendUint32(data, uint32(spike.Neuron))
		data = little.AppendUint64(data, math.Float64bits(spike.Time))
	}
	return data
}

// decodeChunk adds the part of a chunk that lies within want to the trace. Both spans count recorded
// bins, of the given width.
func decodeChunk(trace *engine.Trace, data []byte, chunk, want span, bin float64) error {
	rateBytes := 4 * len(trace.Rates) * (chunk.to - chunk.from)
	if len(data) < rateBytes || (len(data)-rateBytes)%spikeBytes != 0 {
		return errors.New("a chunk of a trace has the wrong length")
	}
	for p := range trace.Rates {
		row := data[4*p*(chunk.to-chunk.from):]
		for i := want.from; i < want.to; i++ {
			trace.Rates[p] = append(trace.Rates[p], math.Float32frombits(little.Uint32(row[4*(i-chunk.from):])))
		}
	}
	for data = data[rateBytes:]; len(data) > 0; data = data[spikeBytes:] {
		spike := model.Spike{Population: int32(little.Uint32(data)), Neuron: int32(little.Uint32(data[4:])), Time: math.Float64frombits(little.Uint64(data[8:]))}
		if at := min(max(int(spike.Time/bin), chunk.from), chunk.to-1); at >= want.from && at < want.to {
			trace.Spikes = append(trace.Spikes, spike)
		}
	}
	return nil
}
