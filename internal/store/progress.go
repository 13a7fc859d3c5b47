package store

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// The folders of one replica.
const (
	traceFolder  = "trace"
	stateFolder  = "state"
	recordFolder = "record"
)

// span is a range of positions: bins since the start, the warm-up included.
type span struct{ from, to int }

// listing is what a listing shows of one replica, each kind in rising order.
type listing struct {
	chunks  []span
	states  []int
	records []int
}

// listingsByReplica groups a listing of a run's folder by replica. Names that are not ours are ignored.
func listingsByReplica(prefix string, objects []blob.Object) map[int]listing {
	all := map[int]listing{}
	for _, object := range objects {
		parts := strings.Split(strings.TrimPrefix(object.Key, prefix), "/")
		if len(parts) != 3 {
			continue
		}
		first, second, _ := strings.Cut(parts[2], "-")
		replica, badReplica := strconv.Atoi(parts[0])
		position, badPosition := strconv.Atoi(first)
		if badReplica != nil || badPosition != nil {
			continue
		}
		l := all[replica]
		switch parts[1] {
		case traceFolder:
			if to, err := strconv.Atoi(second); err == nil {
				l.chunks = append(l.chunks, span{position, to})
			}
		case stateFolder:
			l.states = append(l.states, position)
		case recordFolder:
			l.records = append(l.records, position)
		}
		all[replica] = l
	}
	return all
}

// Progress is how far one replica has come towards the end that a point asks for.
type Progress struct {
	// Finished is the position of the record that completes it, at or beyond the end; else 0.
	Finished int
	// Resume is the position of the last state from which it can go on; else 0.
	Resume int
}

// progress compares the listing with a recording that spans want. Chunks may overlap, since an
// attempt that died or froze leaves its own; all are pieces of the same sequence.
func (l listing) progress(want span) (s Progress) {
	covered := want.from
	for _, chunk := range l.chunks {
		if chunk.from <= covered {
			covered = max(covered, chunk.to)
		}
	}
	for _, state := range l.states {
		if state <= min(covered, want.to) {
			s.Resume = state
		}
	}
	reaches := func(position int) bool { return position >= want.to }
	if at := slices.IndexFunc(l.records, reaches); at >= 0 && reaches(covered) && slices.ContainsFunc(l.states, reaches) {
		s.Finished = l.records[at]
	}
	return s
}
