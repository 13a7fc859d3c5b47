package cli

import (
	"context"
	"io"
	"log/slog"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/worker"
)

// Host is the embedded Temporal server.
type Host interface {
	Dial(ctx context.Context) (client.Client, error)
	io.Closer
}

// Embed hosts or joins the server of a data folder. It is passed in so that only the starter links it.
type Embed func(ctx context.Context, dataDir string, logger *slog.Logger) (Host, error)

func (in invocation) isEmbedded() bool { return in.Temporal.Address == "" }

// resources returns the cores and the bytes that simulations may use on this machine.
func (in invocation) resources() (cores int, memory int64) { return worker.Resources(in.Settings) }

func (in invocation) openArchive(ctx context.Context) (*store.Archive, error) {
	s, err := blob.Open(ctx, in.Store)
	if err != nil {
		return nil, err
	}
	return store.Open(ctx, s)
}

// dial connects to the user's cluster, or else to the embedded server.
func (in invocation) dial(ctx context.Context) (temporal client.Client, hangUp func(), err error) {
	if !in.isEmbedded() {
		if temporal, err = client.Dial(ctx, in.Temporal, in.logger()); err != nil {
			return nil, nil, err
		}
		return temporal, temporal.Close, nil
	}
	host, err := in.embed(ctx, in.DataDir, in.logger())
	if err != nil {
		return nil, nil, err
	}
	// The server's file holds no result, and survives an unclean stop.
	if temporal, err = host.Dial(ctx); err != nil {
		_ = host.Close()
		return nil, nil, err
	}
	return temporal, sync.OnceFunc(func() {
		temporal.Close()
		_ = host.Close()
	}), nil
}

// stored is the newest revision of a campaign, and the earlier ones.
type stored struct {
	store.Draft
	archive   *store.Archive
	revisions []store.Campaign
}

// openCampaign reads the campaign that the argument names.
func (in invocation) openCampaign(ctx context.Context) (s stored, err error) {
	if s.archive, err = in.openArchive(ctx); err != nil {
		return s, err
	}
	if s.revisions, err = s.archive.History(ctx, in.args[0]); err != nil {
		return s, err
	}
	s.Campaign = s.revisions[len(s.revisions)-1]
	s.Entries, err = s.archive.Entries(ctx, s.Campaign)
	return s, err
}

// forEach calls do for 0 ≤ i < n, several at once, which hides a store's latency.
func forEach(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	const atOnce = 8
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i := 0; i < n && inner.Err() == nil; i++ {
		group.Go(func() error { return do(inner, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
