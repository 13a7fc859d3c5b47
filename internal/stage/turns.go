package stage

import (
	"context"
	"sync"
)

// turn names the replicas that one task simulates.
type turn struct {
	run  string
	from int
}

// turns makes points that share a run, such as those of --eta fit,white, wait for each other. The
// second then finds it stored, and the first has had its core meanwhile.
type turns struct{ taken sync.Map }

func (t *turns) take(ctx context.Context, id turn) (leave func(), err error) {
	left := make(chan struct{})
	for {
		holder, held := t.taken.LoadOrStore(id, left)
		if !held {
			return func() { t.taken.Delete(id); close(left) }, nil
		}
		select {
		case <-holder.(chan struct{}):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}
