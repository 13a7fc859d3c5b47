package worker

import (
	"context"
	"errors"
	"time"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

const (
	// checkEvery is how often a worker makes sure of Temporal and the store. The SDK would retry in silence.
	checkEvery   = 10 * time.Second
	checkTimeout = 10 * time.Second
	retryEvery   = 2 * time.Second
)

// Serve works for a cluster until ctx ends. It waits for a server that is down.
func Serve(ctx context.Context, o Options, st *store.Store, cluster client.Config) error {
	return o.run(ctx, func(ctx context.Context, p *process) error {
		temporal, err := client.Dial(ctx, cluster, o.Logger)
		for errors.Is(err, client.ErrUnreachable) {
			p.setFault(ctx, err)
			parallel.Sleep(ctx, retryEvery)
			temporal, err = client.Dial(ctx, cluster, o.Logger)
		}
		if err != nil {
			return err
		}
		defer temporal.Close()
		stop, err := p.serve(temporal, o.Queues, st)
		if err != nil {
			return err
		}
		defer stop()
		p.setFault(ctx, nil)
		for wait := checkEvery; parallel.Sleep(ctx, wait); {
			err := errors.Join(withTimeout(ctx, func(ctx context.Context) error { return cluster.Check(ctx, temporal) }), withTimeout(ctx, st.Ping))
			p.setFault(ctx, err)
			wait = checkEvery
			if err != nil {
				wait = retryEvery
			}
		}
		return nil
	})
}

func withTimeout(ctx context.Context, check func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	return check(ctx)
}
