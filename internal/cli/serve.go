package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// await waits for the campaign's end. With --serve, it offers the campaign to other nodes until then.
func (r run) await(ctx context.Context) (protocol.Progress, error) {
	if r.relay == nil {
		return r.watcher.Await(ctx)
	}
	offer := discovery.Offer{Address: r.relay.Address, Campaign: r.Name, Queues: r.watcher.Queues}
	if r.in.Given("store") {
		offer.Store = r.in.Store
		if offer.Store.CA != "" {
			offer.Store.CA = absolute(offer.Store.CA)
		}
		if !strings.Contains(offer.Store.URL, "://") {
			offer.Store.URL = absolute(offer.Store.URL)
		}
	}
	withdraw, err := offer.Publish(discovery.Folder(r.in.DataDir))
	if err != nil {
		return protocol.Progress{}, fmt.Errorf("cannot offer the campaign to other nodes: %w", err)
	}
	r.in.say("serving at %s: run `worker --join %s` on other nodes", offer.Address, quoted(absolute(r.in.DataDir)))
	ended, err := r.watcher.Await(ctx)
	if ctx.Err() == nil { // after an interruption, the workers wait for the next start
		withdraw()
	}
	return ended, err
}

// openOfferedStore opens the store of the starter that a worker has joined, unless the worker was given one.
func (in invocation) openOfferedStore(ctx context.Context, offered blob.Config) (*store.Store, error) {
	if offered.URL == "" || in.Given("store") {
		return in.openStore(ctx)
	}
	blobs, err := blob.Open(ctx, offered)
	if err != nil {
		return nil, err
	}
	return store.Open(ctx, blobs)
}

// absolute returns the path as it is if the working directory is unknown.
func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}
