package fit

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/grid"
)

// Identity returns a digest that is equal for stored questions that ask the same, wherever their
// files lay and whichever release wrote them. It is empty for one that cannot be read.
func Identity(question json.RawMessage) string {
	var q Question
	if json.Unmarshal(question, &q) != nil {
		return ""
	}
	lists := [][]grid.Entry{q.Model.Entries, q.Model.Paths, q.Model.Variables}
	for _, block := range slices.Concat(q.Model.Populations, q.Model.Projections) {
		lists = append(lists, block.Entries)
	}
	for _, entries := range lists {
		for i := range entries {
			entries[i].Dir = ""
		}
	}
	sum := sha256.New()
	out := json.NewEncoder(sum) // it encodes what was decoded, and a hash takes every write
	for _, path := range slices.Sorted(maps.Keys(q.Model.Matrices)) {
		m := q.Model.Matrices[path]
		m.RowOrigins = nil
		_ = out.Encode(m)
	}
	for _, path := range slices.Sorted(maps.Keys(q.Model.RegionTables)) {
		_ = out.Encode(q.Model.RegionTables[path])
	}
	q.Model.Matrices, q.Model.RegionTables, q.Data = nil, nil, ""
	_ = out.Encode(q)
	return hex.EncodeToString(sum.Sum(nil)[:16])
}
