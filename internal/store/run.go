package store

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/solver/model"
)

const runsPrefix = "runs/"

// Run is the stored replicas of one engine at one point.
type Run struct {
	Job      model.Job
	Key      string
	Replicas int
	store    *Store
	want     span
}

// Record is the provenance of one replica. It is written last, and so marks it as finished.
type Record struct {
	Engine         string            `json:"engine"`
	EngineRevision string            `json:"engine_revision"`
	Key            string            `json:"key"`
	Seed           uint64            `json:"seed"`
	Replica        int               `json:"replica"`
	Diagnostics    model.Diagnostics `json:"diagnostics"`
	Simulated      float64           `json:"simulated_s"`    // the warm-up included
	ResumedFrom    float64           `json:"resumed_from_s"` // the part of it that a checkpoint supplied
	CoreSeconds    float64           `json:"core_seconds"`   // CPU time, shared out over a batch
	Finished       time.Time         `json:"finished"`
	Build          build.Info        `json:"build"`
	Machine        build.Machine     `json:"machine"`
	// TraceSHA256 hashes the float32 rates that a point used. Only a point's copy has it.
	TraceSHA256 string `json:"trace_sha256,omitempty"`
}

// State is a checkpoint of one replica.
type State struct {
	CoreSeconds float64
	Snapshot    []byte
}

// Run returns a handle on the named engine's replicas at a point.
func (s *Store) Run(e Entry, engineName string) Run {
	job := e.Recipe.Job(engineName)
	return Run{
		Job: job, Key: e.Runs[engineName], Replicas: e.Recipe.ReplicasOf(engineName),
		store: s, want: span{job.WarmupBins(), job.WarmupBins() + e.Recipe.Bins()},
	}
}

// Runs returns the run of each engine at a point.
func (s *Store) Runs(e Entry) (runs []Run) {
	for _, name := range e.Recipe.Engines {
		runs = append(runs, s.Run(e, name))
	}
	return runs
}

// End returns the position at which the point's recording ends.
func (r Run) End() int { return r.want.to }

func (r Run) prefix() string { return runsPrefix + r.Key + "/" }

func (r Run) replicaPrefix(replica int) string { return fmt.Sprintf("%s%05d/", r.prefix(), replica) }

func (r Run) objectKey(replica int, folder string, position int) string {
	return fmt.Sprintf("%s%s/%012d", r.replicaPrefix(replica), folder, position)
}

func (r Run) chunkKey(replica int, chunk span) string {
	return fmt.Sprintf("%s-%012d", r.objectKey(replica, traceFolder, chunk.from), chunk.to)
}

func (r Run) list(ctx context.Context, replica int, folder string) (listing, error) {
	objects, err := r.store.blobs.List(ctx, r.replicaPrefix(replica)+folder)
	return listingsByReplica(r.prefix(), objects)[replica], err
}

// Progress returns how far each replica has come. It makes one listing, and reads no object.
func (r Run) Progress(ctx context.Context) ([]Progress, error) {
	objects, err := r.store.blobs.List(ctx, r.prefix())
	listings, replicas := listingsByReplica(r.prefix(), objects), make([]Progress, r.Replicas)
	for replica := range replicas {
		replicas[replica] = listings[replica].progress(r.want)
	}
	return replicas, err
}

// IsStored reports whether every replica has reached the point's end. It reads no object.
func (r Run) IsStored(ctx context.Context) (bool, error) {
	replicas, err := r.Progress(ctx)
	return !slices.ContainsFunc(replicas, func(p Progress) bool { return p.Finished == 0 }), err
}

// VerifyAndPrune reads all the objects of one replica, deletes the damaged ones, and returns how far
// the rest reach.
func (r Run) VerifyAndPrune(ctx context.Context, replica int) (progress Progress, damaged []blob.Object, err error) {
	intact, damaged, err := r.store.check(ctx, r.replicaPrefix(replica))
	if err != nil {
		return Progress{}, nil, err
	}
	return listingsByReplica(r.prefix(), intact)[replica].progress(r.want), damaged, r.store.delete(ctx, damaged)
}

// State reads the checkpoint at a position.
func (r Run) State(ctx context.Context, replica, position int) (State, error) {
	data, err := r.store.get(ctx, r.objectKey(replica, stateFolder, position))
	if err != nil {
		return State{}, err
	}
	return State{CoreSeconds: math.Float64frombits(little.Uint64(data)), Snapshot: data[8:]}, nil
}

// IsFinished reports whether another attempt has finished the replica meanwhile.
func (r Run) IsFinished(ctx context.Context, replica int) (bool, error) {
	// Listing the records first keeps the usual cost from growing with the trace.
	listed, err := r.list(ctx, replica, recordFolder+"/")
	if err != nil || len(listed.records) == 0 || listed.records[len(listed.records)-1] < r.want.to {
		return false, err
	}
	listed, err = r.list(ctx, replica, "")
	return listed.progress(r.want).Finished > 0, err
}

// Checkpoint stores the trace that leads up to a position, and then the state there.
func (r Run) Checkpoint(ctx context.Context, replica, position int, trace model.Trace, state State) error {
	if bins := len(trace.Rates[0]); bins > 0 {
		if err := r.store.put(ctx, r.chunkKey(replica, span{position - bins, position}), encodeChunk(trace)); err != nil {
			return err
		}
	}
	data := append(little.AppendUint64(nil, math.Float64bits(state.CoreSeconds)), state.Snapshot...)
	return r.store.put(ctx, r.objectKey(replica, stateFolder, position), data)
}

// DropStatesBefore deletes the checkpoints that the one at a position has made needless.
func (r Run) DropStatesBefore(ctx context.Context, replica, position int) error {
	listed, err := r.list(ctx, replica, stateFolder+"/")
	for _, earlier := range listed.states {
		if err == nil && earlier < position {
			err = r.store.blobs.Delete(ctx, r.objectKey(replica, stateFolder, earlier))
		}
	}
	return err
}

// Finish marks a replica as complete, once its last checkpoint is stored.
func (r Run) Finish(ctx context.Context, record Record) error {
	return putJSON(ctx, r.store, r.objectKey(record.Replica, recordFolder, r.want.to), record)
}
