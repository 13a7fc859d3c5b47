package closure

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"runtime"
	"sync"
	"time"
)

// Options say how Find goes about its work. None of them changes its result.
type Options struct {
	Threads int // all cores by default
	// Progress, if set, is called after each round with about the share that is done.
	Progress func(share float64)
	// Pieces, if set, keeps the rounds that are done, so that a Find that was stopped goes on from there.
	// They are saved whenever Interval has passed.
	Pieces   Pieces
	Interval time.Duration
}

// Pieces keeps unfinished work by name.
type Pieces interface {
	// Load returns nil for a piece that is absent or damaged.
	Load(ctx context.Context, name string) ([]byte, error)
	Save(ctx context.Context, name string, piece []byte) error
	Delete(ctx context.Context, name string) error
}

// checkpoints saves the progress of one match.
type checkpoints struct {
	Options
	name   string
	last   time.Time
	stored bool
}

// load leaves p as it is unless a sound checkpoint is stored.
func (c *checkpoints) load(ctx context.Context, p *progress) error {
	if c.last = time.Now(); c.Pieces == nil {
		return nil
	}
	piece, err := c.Pieces.Load(ctx, c.name)
	c.stored = piece != nil
	var saved progress
	if gob.NewDecoder(bytes.NewReader(piece)).Decode(&saved) == nil {
		*p = saved
	}
	return err
}

func (c *checkpoints) saveIfDue(ctx context.Context, p progress) error {
	if c.Pieces == nil || time.Since(c.last) < c.Interval {
		return nil
	}
	var piece bytes.Buffer
	if err := gob.NewEncoder(&piece).Encode(p); err != nil {
		return err
	}
	c.last, c.stored = time.Now(), true
	return c.Pieces.Save(ctx, c.name, piece.Bytes())
}

func (c *checkpoints) remove(ctx context.Context) error {
	if !c.stored {
		return nil
	}
	return c.Pieces.Delete(ctx, c.name)
}

// crew holds a token for each thread that is at work beside the caller's. Loops within loops share it.
type crew chan struct{}

func newCrew(threads int) crew {
	return make(crew, cmp.Or(max(threads, 0), runtime.GOMAXPROCS(0))-1)
}

// each does count jobs, on the threads that are free and on its own. It returns the error of the first
// job that has one, whichever failed sooner.
func (c crew) each(count int, job func(i int) error) error {
	errs := make([]error, count)
	var running sync.WaitGroup
	for i := range count {
		select {
		case c <- struct{}{}:
			running.Go(func() {
				errs[i] = job(i)
				<-c
			})
		default:
			errs[i] = job(i)
		}
	}
	running.Wait()
	return cmp.Or(errs...)
}
