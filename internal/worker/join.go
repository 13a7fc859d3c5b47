package worker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"time"

	sdk "go.temporal.io/sdk/client"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	lookEvery = time.Second
	// starterTimeout is how long a worker holds its node for a starter that has not come, or not come back.
	starterTimeout = 10 * time.Minute
	// lateTimeout is how long a worker that finds all campaigns done waits for the next, whose starter
	// may have been launched at the same moment.
	lateTimeout = 20 * time.Second
)

// OpenStore opens the store that a starter names.
type OpenStore func(context.Context, blob.Config) (*store.Store, error)

// Join works for the campaigns that starters offer in a data folder, until none is left or ctx ends.
func Join(ctx context.Context, o Options, dataDir string, open OpenStore) error {
	return o.run(ctx, func(ctx context.Context, p *process) error {
		dir := discovery.Folder(dataDir)
		temporal, err := sdk.NewLazyClient(discovery.ClientOptions(dir, o.Logger))
		if err != nil {
			return err
		}
		defer temporal.Close()
		j := &joined{process: p, dir: dir, temporal: temporal, open: open, stops: map[protocol.Queues]func(){}}
		defer j.stopping.Wait()
		defer j.leaveAllBut(nil)
		return j.follow(ctx)
	})
}

// joined is a worker that follows a data folder.
type joined struct {
	*process
	dir      string
	temporal client.Client
	open     OpenStore
	stops    map[protocol.Queues]func()
	stopping sync.WaitGroup
	reached  time.Time // when the server last answered
}

func (j *joined) follow(ctx context.Context) error {
	began, invited := time.Now(), false
	for lastReady := began; ctx.Err() == nil; parallel.Sleep(ctx, lookEvery) {
		offers, err := discovery.Offers(j.dir)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			err = fmt.Errorf("no starter offers work in %s: run `starter sweep --serve HOST:PORT` with this --data-dir", filepath.Dir(j.dir))
		case errors.Is(err, fs.ErrPermission):
			return fmt.Errorf("only the owner of the data folder can join it: %w", err)
		case err != nil:
		case len(offers) > 0:
			invited = true
			j.leaveAllBut(offers)
			err = j.accept(ctx, offers)
		case invited || time.Since(began) > lateTimeout:
			j.Logger.Info("the work is done")
			return nil
		default:
			continue
		}
		j.setFault(ctx, err)
		switch {
		case err == nil:
			lastReady = time.Now()
		case errors.As(err, new(*param.Error)): // waiting does not mend a setting
			return err
		case time.Since(lastReady) > starterTimeout:
			return fmt.Errorf("gave up after %v: %w", starterTimeout, err)
		}
	}
	return nil
}

// accept makes sure that the server answers, and begins to serve the campaigns that are new.
func (j *joined) accept(ctx context.Context, offers []discovery.Offer) error {
	if time.Since(j.reached) > checkEvery {
		if err := withTimeout(ctx, j.reach); err != nil {
			return fmt.Errorf("cannot reach the starter's server: %w", err)
		}
		j.reached = time.Now()
	}
	for _, offer := range offers {
		if j.stops[offer.Queues] != nil {
			continue
		}
		st, err := j.open(ctx, offer.Store)
		if err != nil {
			return err
		}
		stop, err := j.serve(j.temporal, offer.Queues, st)
		if err != nil {
			return err
		}
		j.stops[offer.Queues] = stop
	}
	return nil
}

// reach dials by itself, because the client would wait for the server without saying what is wrong.
func (j *joined) reach(ctx context.Context) error {
	conn, err := discovery.Dial(ctx, j.dir)
	if err != nil {
		return err
	}
	return conn.Close()
}

func (j *joined) leaveAllBut(offers []discovery.Offer) {
	for queues, stop := range j.stops {
		if !slices.ContainsFunc(offers, func(o discovery.Offer) bool { return o.Queues == queues }) {
			delete(j.stops, queues)
			j.stopping.Go(stop)
		}
	}
}
