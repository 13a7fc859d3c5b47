package store

import (
	"context"
	"path"

	"github.com/mesosweep/mesosweep/solver/eta"
)

const tablesPrefix = "eta/"

func tablePrefix(key string) string { return tablesPrefix + key + "/" }

// Tiles lists the names of a table's stored tiles.
func (s *Store) Tiles(ctx context.Context, tableKey string) (names []string, err error) {
	objects, err := s.blobs.List(ctx, tablePrefix(tableKey))
	for _, object := range objects {
		names = append(names, path.Base(object.Key))
	}
	return names, err
}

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
