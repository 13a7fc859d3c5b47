package client

import (
	"context"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/store"
)

// Server is a connection to a cluster or to the embedded server.
type Server struct {
	Temporal  Client
	Namespace string
	// Name tells a user which server this is, as "the Temporal server at HOST:PORT".
	Name string
}

// Several servers can share a store, and none knows the others' workflows. So a campaign's folder in
// the store has a mark for each server that runs it.

func (h Handle) mark(ctx context.Context) (store.Mark, error) {
	id, err := namespaceID(ctx, h.Temporal, h.Namespace)
	if err != nil {
		return store.Mark{}, fmt.Errorf("asking Temporal about its namespace: %w", err)
	}
	return store.Mark{Name: id, Text: h.Name}, nil
}

func (h Handle) markInUse(ctx context.Context) error {
	mark, err := h.mark(ctx)
	if err != nil {
		return err
	}
	return h.Store.Servers(h.Campaign.Path).Add(ctx, mark)
}

// MarkUnused notes in the store that this server no longer runs the campaign.
func (h Handle) MarkUnused(ctx context.Context) error {
	mark, err := h.mark(ctx)
	if err != nil {
		return err
	}
	return h.Store.Servers(h.Campaign.Path).Remove(ctx, mark.Name)
}

// Elsewhere returns the name of another server that runs the campaign, or did so when it was killed.
// It is empty if there is none.
func (h Handle) Elsewhere(ctx context.Context) (string, error) {
	marks, err := h.Store.Servers(h.Campaign.Path).List(ctx)
	if err != nil || len(marks) == 0 {
		return "", err
	}
	own, err := h.mark(ctx)
	if at := slices.IndexFunc(marks, func(m store.Mark) bool { return m.Name != own.Name }); err == nil && at >= 0 {
		return marks[at].Text, nil
	}
	return "", err
}
