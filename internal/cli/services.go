package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

// Host is the embedded Temporal server.
type Host interface {
	Dial(ctx context.Context) (client.Client, error)
	io.Closer
}

// Embed hosts or joins the server of a data folder. It is passed in so that only the starter links it.
type Embed func(ctx context.Context, dataDir, databaseDir string, logger *slog.Logger) (Host, error)

func (in invocation) isEmbedded() bool { return in.Temporal.Address == "" }

// resources returns the cores and the bytes that simulations may use on this machine.
func (in invocation) resources() (cores int, memory int64) {
	return in.Threads, machine.Memory(in.Memory)
}

func (in invocation) openStore(ctx context.Context) (*store.Store, error) {
	s, err := blob.Open(ctx, in.Store)
	if err != nil {
		return nil, err
	}
	return store.Open(ctx, s)
}

// dial connects to the user's cluster, or else to the embedded server.
func (in invocation) dial(ctx context.Context) (temporal client.Client, disconnect func(), err error) {
	if !in.isEmbedded() {
		if temporal, err = client.Dial(ctx, in.Temporal, in.logger()); err != nil {
			return nil, nil, err
		}
		return temporal, temporal.Close, nil
	}
	host, err := in.embed(ctx, in.DataDir, in.DatabaseDir, in.logger())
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

// handle names a revision on the server that dial has connected to.
func (in invocation) handle(temporal client.Client, st *store.Store, revision store.Header) client.Handle {
	server := client.Server{Temporal: temporal, Namespace: in.Temporal.Namespace}
	server.Name = fmt.Sprintf("the Temporal server at %s (namespace %s)", in.Temporal.Address, server.Namespace)
	if in.isEmbedded() {
		server.Namespace, server.Name = discovery.Namespace, fmt.Sprintf("the data folder %s on %s", absolute(in.DataDir), build.Here().Host)
	}
	return client.Handle{Server: server, Store: st, Campaign: revision}
}

// onWorkflows calls do for each intact revision of the named campaign.
func (in invocation) onWorkflows(ctx context.Context, do func(client.Handle) error) (*store.Store, error) {
	st, err := in.openStore(ctx)
	if err != nil {
		return nil, err
	}
	revisions, err := st.History(ctx, in.args[0])
	if err != nil && !store.IsLost(err) {
		return nil, err
	}
	temporal, disconnect, err := in.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer disconnect()
	for _, revision := range revisions {
		if err := do(in.handle(temporal, st, revision)); err != nil {
			return nil, err
		}
	}
	return st, nil
}

// stored is the newest revision of a campaign, or its latest round.
type stored struct {
	store.Catalog
	st *store.Store
}

// openCampaign reads the campaign that the argument names.
func (in invocation) openCampaign(ctx context.Context) (s stored, err error) {
	if s.st, err = in.openStore(ctx); err != nil {
		return s, err
	}
	revisions, err := s.st.History(ctx, in.args[0])
	if err != nil {
		return s, err
	}
	if s.Header, err = s.st.Latest(ctx, revisions[len(revisions)-1]); err != nil {
		return s, err
	}
	s.Entries, err = s.st.Entries(ctx, s.Header)
	return s, err
}
