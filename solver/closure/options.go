package closure

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"runtime"
	"time"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Options say how Find goes about its work. None of them changes its result.
type Options struct {
	Threads int // all cores by default
	// FreeThreads, if set, takes the place of Threads. It is asked again and again, so its answer may change.
	FreeThreads func() int
	// Progress, if set, is called often with about the share that is done.
	Progress func(share float64)
	// Pieces, if set, keeps the rounds that are done, so that a Find that was stopped goes on from there.
	// They are saved whenever Interval has passed.
	Pieces   Pieces
	Interval time.Duration
}

func (o Options) threads() int {
	if o.FreeThreads != nil {
		return o.FreeThreads()
	}
	return cmp.Or(max(o.Threads, 0), runtime.GOMAXPROCS(0))
}

// Pieces keeps unfinished work by name. The names of a match's pieces begin with PiecesOf its Identity.
type Pieces interface {
	// Load returns nil for a piece that is absent or damaged.
	Load(ctx context.Context, name string) ([]byte, error)
	Save(ctx context.Context, name string, piece []byte) error
	Delete(ctx context.Context, name string) error
}

// PiecesOf returns how the names of a match's pieces begin.
func PiecesOf(identity string) string { return "rounds-" + identity }

func roundsName(r model.Resolved) string { return PiecesOf(Identity(r)) }

// loadPiece leaves the value as it is unless a sound piece is stored.
func loadPiece[T any](ctx context.Context, pieces Pieces, name string, value *T) (found bool, err error) {
	piece, err := pieces.Load(ctx, name)
	var saved T
	if found = gob.NewDecoder(bytes.NewReader(piece)).Decode(&saved) == nil; found {
		*value = saved
	}
	return found, err
}

func savePiece[T any](ctx context.Context, pieces Pieces, name string, value T) error {
	var piece bytes.Buffer
	if err := gob.NewEncoder(&piece).Encode(value); err != nil {
		return err
	}
	return pieces.Save(ctx, name, piece.Bytes())
}

// checkpoints saves the progress of one match.
type checkpoints struct {
	Options
	name   string
	last   time.Time
	stored bool
}

func (c *checkpoints) load(ctx context.Context, r model.Resolved, p *progress) (err error) {
	if c.Pieces != nil {
		c.name, c.last = roundsName(r), time.Now()
		c.stored, err = loadPiece(ctx, c.Pieces, c.name, p)
	}
	return err
}

func (c *checkpoints) saveIfDue(ctx context.Context, p progress) error {
	if c.Pieces == nil || time.Since(c.last) < c.Interval {
		return nil
	}
	c.last, c.stored = time.Now(), true
	return savePiece(ctx, c.Pieces, c.name, p)
}

func (c *checkpoints) remove(ctx context.Context) error {
	if !c.stored {
		return nil
	}
	return c.Pieces.Delete(ctx, c.name)
}
