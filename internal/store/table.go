package store

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/solver/eta"
)

const tablesPrefix = "eta/"

func tablePrefix(key string) string { return tablesPrefix + key + "/" }

// SyncTile gives the table a tile from the store or, if it is not there, matches and stores it.
func (a *Archive) SyncTile(ctx context.Context, tableKey string, table *eta.Table, tile eta.Tile) error {
	key := tablePrefix(tableKey) + tile.String()
	data, err := a.get(ctx, key)
	if err == nil {
		return table.Import(tile, data)
	}
	if !Lost(err) {
		return err
	}
	if data, err = table.Export(tile); err != nil {
		return err
	}
	return a.put(ctx, key, data)
}

// AuditTable deletes the damaged tiles of a table. They are matched again when a run needs them.
func (a *Archive) AuditTable(ctx context.Context, tableKey string) (damaged []blob.Object, err error) {
	_, damaged, err = a.sweep(ctx, tablePrefix(tableKey))
	return damaged, err
}
