package protocol

import "strings"

// WorkerIdentity is the name under which a worker polls its queues. Temporal lists these names, so a
// starter can tell that a worker has another store or other numerics before it takes any task.
type WorkerIdentity struct {
	Process   string // PID@HOST
	Revisions string // of the numerics
	Store     string // last, because a path may hold spaces
}

func (w WorkerIdentity) String() string { return w.Process + " " + w.Revisions + " " + w.Store }

// ParseWorkerIdentity reverses WorkerIdentity.String.
func ParseWorkerIdentity(text string) WorkerIdentity {
	process, rest, _ := strings.Cut(text, " ")
	revisions, store, _ := strings.Cut(rest, " ")
	return WorkerIdentity{Process: process, Revisions: revisions, Store: store}
}
