package store

import (
	"context"

	"github.com/mesosweep/mesosweep/solver/eta"
)

const tablesPrefix = "eta/"

func tablePrefix(key string) string { return tablesPrefix + key + "/" }

// SyncTile gives the table a tile from the store or, if it is not there, matches and stores it.
func (s *Store) SyncTile(ctx context.Context, tableKey string, table *eta.Table, tile eta.Tile) error {
	key := tablePrefix(tableKey) + tile.String()
	data, err := s.get(ctx, key)
	if err == nil {
		return table.Import(tile, data)
	}
	if !IsLost(err) {
		return err
	}
	if data, err = table.Export(tile); err != nil {
		return err
	}
	return s.put(ctx, key, data)
}
