package activities

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	// groupCost is the CPU time, in seconds, of a full group. Scheduling a point costs about 0.1.
	groupCost = 10
	// overheadCost stands for what a point costs besides its simulations.
	overheadCost = 0.2
	// A group holds at most this part of the points that are left, so that the cores end together.
	groupsLeft = 4
)

// group joins neighbouring short points that need the same stages, so that they share their
// activities. The campaign has the given number of points after them.
func group(points []protocol.Work, later int) (groups []protocol.Work) {
	for len(points) > 0 {
		work, maxPoints := points[0], (len(points)+later)/groupsLeft
		cost := work.Cost + overheadCost
		for points = points[1:]; len(points) > 0 && work.Points() < maxPoints; points = points[1:] {
			cost += points[0].Cost + overheadCost
			if cost > groupCost || work.SharesMatches || points[0].SharesMatches || !slices.EqualFunc(work.Runs, points[0].Runs, sameStage) {
				break
			}
			work.More = append(work.More, points[0].Index)
		}
		groups = append(groups, work)
	}
	return groups
}

func sameStage(a, b protocol.EngineWork) bool {
	return a.Engine == b.Engine && a.Replicas == b.Replicas && a.Stored == b.Stored
}
