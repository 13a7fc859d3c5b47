package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// ChunkBytes is the size of trace at which a simulation must store what it has recorded.
	ChunkBytes = 4 << 20
	// readAheadBytes is how much of a run a Reader fetches at once. A trace of the default length fits,
	// so several passes over it cost one download.
	readAheadBytes = 2 * ChunkBytes
	// ReaderMemory is what a Reader holds: the chunks that it has fetched, and one that it has decoded.
	ReaderMemory = readAheadBytes + ChunkBytes
)

// Reader streams the point's part of a finished run, which may have gone on for longer. It is not
// safe for concurrent use.
type Reader struct {
	// Records holds the provenance of each replica.
	Records []Record

	run     Run
	pieces  []piece // of all replicas, in order
	first   []int   // replica r has pieces[first[r]:first[r+1]]
	fetched map[int][]byte
	trace   model.Trace // reused for each piece
}

// piece is the part of a stored chunk that a Reader uses.
type piece struct {
	key         string
	bytes       int64
	chunk, used span // in recorded bins
}

// Open returns a Reader, or an error that IsLost accepts if a replica is not finished.
func (r Run) Open(ctx context.Context) (*Reader, error) {
	objects, err := r.store.blobs.List(ctx, r.prefix())
	if err != nil {
		return nil, err
	}
	sizes := map[string]int64{}
	for _, object := range objects {
		sizes[object.Key] = object.Size
	}
	recorded := func(s span) span { return span{s.from - r.want.from, s.to - r.want.from} }
	reader := &Reader{run: r, Records: make([]Record, r.Replicas), first: []int{0}}
	listings := listingsByReplica(r.prefix(), objects)
	for replica := range r.Replicas {
		if listings[replica].progress(r.want).Finished == 0 {
			return nil, fmt.Errorf("%s is incomplete: %w", r.replicaPrefix(replica), blob.ErrNotFound)
		}
		reached := r.want.from
		for _, chunk := range listings[replica].chunks {
			if used := (span{reached, min(chunk.to, r.want.to)}); used.from < used.to {
				key := r.chunkKey(replica, chunk)
				reader.pieces = append(reader.pieces, piece{key, sizes[key], recorded(chunk), recorded(used)})
				reached = used.to
			}
		}
		reader.first = append(reader.first, len(reader.pieces))
	}
	return reader, parallel.ForEach(ctx, r.Replicas, func(ctx context.Context, replica int) (err error) {
		key := r.objectKey(replica, recordFolder, listings[replica].progress(r.want).Finished)
		reader.Records[replica], err = getJSON[Record](ctx, r.store, key)
		return err
	})
}

// Read calls each with the pieces of a replica's trace, in order. A piece is valid only during the call.
func (r *Reader) Read(ctx context.Context, replica int, each func(model.Trace) error) error {
	if r.trace.Rates == nil {
		r.trace.Rates = make([][]float32, len(r.run.Job.Network.Populations))
	}
	for i := r.first[replica]; i < r.first[replica+1]; i++ {
		if err := r.fetch(ctx, i); err != nil {
			return err
		}
		if err := decodeChunk(&r.trace, r.fetched[i], r.pieces[i].chunk, r.pieces[i].used, r.run.Job.Run.Bin); err != nil {
			return err
		}
		if err := each(r.trace); err != nil {
			return err
		}
	}
	return nil
}

// fetch makes sure that a piece is in memory. It reads those after it at the same time, which hides
// the store's latency when the replicas are short and many.
func (r *Reader) fetch(ctx context.Context, from int) error {
	if r.fetched[from] != nil {
		return ctx.Err()
	}
	r.fetched = map[int][]byte{}
	to, bytes := from+1, r.pieces[from].bytes
	for to < len(r.pieces) && bytes+r.pieces[to].bytes <= readAheadBytes {
		bytes += r.pieces[to].bytes
		to++
	}
	chunks := make([][]byte, to-from)
	err := parallel.ForEach(ctx, len(chunks), func(ctx context.Context, i int) (err error) {
		chunks[i], err = r.run.store.get(ctx, r.pieces[from+i].key)
		return err
	})
	for i, chunk := range chunks {
		r.fetched[from+i] = chunk
	}
	return err
}

// rowsPerPass returns how many populations WriteRates takes from one pass over a replica. A chunk holds them all,
// so a pass for each would take a time that grows with the square of their number.
func rowsPerPass(populations, bins int) int {
	const maxPasses, smallBuffer = 8, 32 << 20
	if populations <= maxPasses || 4*populations*bins <= readAheadBytes { // those passes read nothing again
		return 1
	}
	return min(max((populations+maxPasses-1)/maxPasses, smallBuffer/(4*bins)), populations)
}

// WriteRatesCost returns what WriteRates takes for a replica, beyond a single pass over it.
func WriteRatesCost(populations, bins int) sweep.Cost {
	const byteCPU = 1.5e-9 // to fetch it and to check it
	rows, bytes := rowsPerPass(populations, bins), 4*float64(populations)*float64(bins)
	if bytes <= readAheadBytes {
		return sweep.Cost{}
	}
	return sweep.Cost{CPU: byteCPU * bytes * float64((populations-1)/rows), Memory: 4 * int64(rows-1) * int64(bins)}
}

// WriteRates writes a replica's rates as little-endian float32, one population after another. In each pass
// it writes the first population at once, and holds the others back.
func (r *Reader) WriteRates(ctx context.Context, replica int, w io.Writer) error {
	populations, bins := len(r.run.Job.Network.Populations), r.run.want.to-r.run.want.from
	rows := rowsPerPass(populations, bins)
	held := make([]byte, 4*(rows-1)*bins)
	for first := 0; first < populations; first += rows {
		count := min(rows, populations-first)
		for at := r.first[replica]; at < r.first[replica+1]; at++ {
			if err := r.fetch(ctx, at); err != nil {
				return err
			}
			for row := range count {
				rates, err := ratesInChunk(r.fetched[at], first+row, r.pieces[at].chunk, r.pieces[at].used)
				if row > 0 {
					copy(held[4*((row-1)*bins+r.pieces[at].used.from):], rates)
				} else if err == nil {
					_, err = w.Write(rates)
				}
				if err != nil {
					return err
				}
			}
		}
		if _, err := w.Write(held[:4*(count-1)*bins]); err != nil {
			return err
		}
	}
	return nil
}

// Hash returns what HashRates would for a replica.
func (r *Reader) Hash(ctx context.Context, replica int) (string, error) {
	sum := sha256.New()
	err := r.WriteRates(ctx, replica, sum)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// HashRates returns the SHA-256 of one replica's rates, laid out as in an exported array.
func HashRates(populations [][]float32) string {
	sum := sha256.New()
	for _, rates := range populations {
		_ = binary.Write(sum, little, rates) // a hash takes every write
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// Load reads a whole replica into memory.
func (r Run) Load(ctx context.Context, replica int) (model.Trace, Record, error) {
	r.Replicas = replica + 1
	whole := model.Trace{Rates: make([][]float32, len(r.Job.Network.Populations))}
	reader, err := r.Open(ctx)
	if err != nil {
		return whole, Record{}, err
	}
	err = reader.Read(ctx, replica, func(piece model.Trace) error {
		for p, rates := range piece.Rates {
			whole.Rates[p] = append(whole.Rates[p], rates...)
		}
		whole.Spikes = append(whole.Spikes, piece.Spikes...)
		return nil
	})
	return whole, reader.Records[replica], err
}
