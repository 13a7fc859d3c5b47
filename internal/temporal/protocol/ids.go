package protocol

import (
	"fmt"
	"regexp"
	"strconv"
)

// PointRef names a point's workflow, and with it the campaign that the point belongs to.
type PointRef struct {
	Campaign string // the ID of the campaign's workflow
	Start    string // tells this start of the campaign from earlier ones; see StartOf
	Index    int
	// Deferred is set in the campaign's second pass, whose workflows must not meet those of the first.
	Deferred bool
}

// StartOf shortens the ID of a workflow's first run, which all runs that continue it share.
func StartOf(firstRunID string) string { return firstRunID[max(len(firstRunID)-8, 0):] }

// ID returns the ID of the point's workflow.
func (p PointRef) ID() string {
	id := fmt.Sprintf("%s/%s/%d", p.Campaign, p.Start, p.Index)
	if p.Deferred {
		id += "-deferred"
	}
	return id
}

var pointID = regexp.MustCompile(`^(.+)/([0-9a-f]{8})/([0-9]+)(-deferred)?$`)

// ParsePointID reverses PointRef.ID. It reports false for the ID of any other workflow.
func ParsePointID(id string) (PointRef, bool) {
	parts := pointID.FindStringSubmatch(id)
	if parts == nil {
		return PointRef{}, false
	}
	index, err := strconv.Atoi(parts[3])
	return PointRef{Campaign: parts[1], Start: parts[2], Index: index, Deferred: parts[4] != ""}, err == nil
}
