// Package protocol is what passes through Temporal: names and payloads. All of it lies in the histories
// of running campaigns, so a name never changes and a new field must have a neutral zero value.
// Payloads carry keys, never arrays.
package protocol

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// The workflows, their query and their signal, and the entry of a point's memo that gives the share of its cost which
// its shared matches have done.
const (
	CampaignWorkflow = "mesosweep-campaign"
	PointWorkflow    = "mesosweep-point"
	StudyWorkflow    = "mesosweep-study"
	ProgressQuery    = "progress"
	FinishedSignal   = "point-finished"
	MatchedMemo      = "matched"
)

// The activities.
const (
	PlanPoints    = "plan-points"
	PredictPoint  = "predict-point"
	AdvanceMatch  = "advance-match"
	MatchPart     = "match-part"
	MatchEta      = "match-eta"
	IntegrateSFP  = "integrate-sfp"
	ValidateSNN   = "validate-snn"
	Aggregate     = "aggregate-point"
	RecordFailure = "record-failure"
	WriteReport   = "write-report"
	ProposeRound  = "propose-round"
)

// The types of the errors that activities return. All but the first three are retried.
const (
	// BadPoint fails its point, once.
	BadPoint = "BadPoint"
	// LostData means that stored work is damaged or gone, so that earlier stages must run again.
	LostData = "LostData"
	// CampaignEnded means that the point has outlived its campaign, and should end too.
	CampaignEnded = "CampaignEnded"
	// HandedBack means that the worker is busy, stopping or cut off, and has saved what it did.
	HandedBack = "HandedBack"
	// StoreFault is an error of the store.
	StoreFault = "StoreFault"
	// WrongWorker means that the worker has another store, other numerics or too little memory.
	WrongWorker = "WrongWorker"
)

// BusyMessage is that of a HandedBack error whose task found no free core or memory.
const BusyMessage = "the worker is busy"

// Queues names a set of task queues by their common prefix.
type Queues string

// QueuesOf returns the set that a light queue belongs to.
func QueuesOf(light string) Queues { return Queues(strings.TrimSuffix(light, "-light")) }

// Light returns the queue of the workflows, the SFP and the proposals of studies.
func (q Queues) Light() string { return string(q) + "-light" }

// Brief returns the queue of the stages around the simulations, which would otherwise wait for a long
// simulation to end. The workers of the light queue serve it.
func (q Queues) Brief() string { return string(q) + "-brief" }

// Heavy returns the queue of the spiking network.
func (q Queues) Heavy() string { return string(q) + "-heavy" }

// Campaign is what every task knows of its campaign.
type Campaign struct {
	Path            string        `json:"path"`      // in the store
	Revisions       string        `json:"revisions"` // of the numerics that its keys stand for
	Queues          Queues        `json:"queues"`
	CheckpointEvery time.Duration `json:"checkpoint_every_ns"`
	HeartbeatEvery  time.Duration `json:"heartbeat_every_ns,omitempty"`
	// DeferLarge leaves the points that fit no worker for a second pass, so that they do not fill the window.
	DeferLarge bool `json:"defer_large,omitempty"`
}

// Heartbeats returns the time between an activity's heartbeats, and how long a lost one goes unnoticed.
func (c Campaign) Heartbeats() (interval, timeout time.Duration) {
	interval = cmp.Or(c.HeartbeatEvery, 2*time.Second)
	return interval, max(3*interval, 10*time.Second)
}

// CampaignState is the input of the campaign workflow, and all that it carries into its next run.
type CampaignState struct {
	Campaign Campaign `json:"campaign"`
	Points   int      `json:"points"`
	Window   int      `json:"window"` // the most point workflows in flight
	// SkipReport is set in all rounds of a study but the last.
	SkipReport bool `json:"skip_report,omitempty"`

	Cursor  int    `json:"cursor,omitempty"` // the first point that is not planned yet
	Waiting []Work `json:"waiting,omitempty"`
	Active  []Work `json:"active,omitempty"`
	Done    int    `json:"done,omitempty"`
	Failed  int    `json:"failed,omitempty"`

	Deferred      int      `json:"deferred,omitempty"` // points that are left for the second pass
	FirstDeferred *Failure `json:"first_deferred,omitempty"`
	SecondPass    bool     `json:"second_pass,omitempty"`
}

// StudyState is the input of the study workflow, and asks for the study's next round.
type StudyState struct {
	Campaign Campaign `json:"campaign"`
	Window   int      `json:"window"`
	Rounds   int      `json:"rounds,omitempty"` // how many have ended
}

// Round answers a StudyState with a round that is stored.
type Round struct {
	Path   string `json:"path"`
	Points int    `json:"points"`
	Note   string `json:"note,omitempty"`
	Final  bool   `json:"final,omitempty"`
}

// Progress answers the progress query, and is the campaign workflow's result.
type Progress struct {
	Points int `json:"points"`
	Done   int `json:"done"`
	Failed int `json:"failed"`
	// Active holds the workflow IDs of the points in flight, oldest first.
	Active []string `json:"active,omitempty"`
	// Left holds the points of each piece of work that has not ended, beginning with those of Active.
	// Only a campaign of up to FewPoints has it, once all are planned.
	Left [][]int `json:"left,omitempty"`
	// Deferred counts the points that have fitted no worker so far.
	Deferred      int      `json:"deferred,omitempty"`
	FirstDeferred *Failure `json:"first_deferred,omitempty"`

	// A study answers with these fields alone, and the workflow of its round with the others.
	Round         int    `json:"round,omitempty"`
	RoundWorkflow string `json:"round_workflow,omitempty"` // empty while the round is being proposed
	Note          string `json:"note,omitempty"`
}

// FewPoints is the size of campaign up to which progress is weighed by each point's cost.
const FewPoints = 64

// Page asks which of the points from From on have work left.
type Page struct {
	Campaign Campaign `json:"campaign"`
	From     int      `json:"from"`
	Points   int      `json:"points"` // in the whole campaign
}

// Plan answers a Page. The points before Next that it does not list are done.
type Plan struct {
	Work []Work `json:"work,omitempty"`
	Next int    `json:"next"`
}

// Work is what one point needs, or a group of points that are too short to be scheduled one by one.
type Work struct {
	Index int          `json:"index"`
	More  []int        `json:"more,omitempty"` // the group's other points
	Runs  []EngineWork `json:"runs,omitempty"`
	// PredictShare is the prediction's share of the point's cost, or 0 if it needs no activity of its own.
	PredictShare float64 `json:"predict_share,omitempty"`
	// SharesMatches says that the closure's matches are large enough to be made in parts. A group has no such point.
	SharesMatches bool    `json:"shares_matches,omitempty"`
	CPU           float64 `json:"cpu_s,omitempty"` // the point's cost, of which the shares are taken
	Cost          float64 `json:"-"`               // the CPU seconds that are left; only planning needs them
}

// Points returns how many points the work covers.
func (w Work) Points() int { return 1 + len(w.More) }

// EngineWork is one engine's part of a point, to be cut into activities of Batch replicas.
type EngineWork struct {
	Engine   string  `json:"engine"`
	Replicas int     `json:"replicas"`
	Batch    int     `json:"batch"`
	Share    float64 `json:"share"` // of the point's cost
	Stored   bool    `json:"stored,omitempty"`
}

// PointWork is the input of the point workflow.
type PointWork struct {
	Campaign Campaign `json:"campaign"`
	Work     Work     `json:"work"`
	Parent   string   `json:"parent"` // the ID of the campaign workflow
	// Points is the size of the whole campaign, which decides the priority of its tasks.
	Points int `json:"points,omitempty"`
}

// Point names a point, or a group of points, to an activity. A bad point fails the activity if it is
// alone, and else is listed in its result, so that the others go on.
type Point struct {
	Campaign Campaign `json:"campaign"`
	Index    int      `json:"index"`
	More     []int    `json:"more,omitempty"`
}

// Indexes returns the points that are not among the failures.
func (p Point) Indexes(failures ...Failure) []int {
	return slices.DeleteFunc(append([]int{p.Index}, p.More...), func(index int) bool {
		return slices.ContainsFunc(failures, func(f Failure) bool { return f.Index == index })
	})
}

// Task is a Point for a stage that counts its progress in expected CPU seconds.
type Task struct {
	Point
	CPU float64 `json:"cpu_s,omitempty"` // the point's cost
}

// MatchRef names a match that a point lacks.
type MatchRef struct {
	Point    Point  `json:"point"`
	Anchors  bool   `json:"anchors,omitempty"`  // it may be that of a further anchor
	Identity string `json:"identity,omitempty"` // empty for whichever comes next
}

// MatchStep answers a MatchRef with what the match needs next.
type MatchStep struct {
	Identity string    `json:"identity,omitempty"` // empty if the point lacks no match
	Stage    int       `json:"stage,omitempty"`
	Parts    []int     `json:"parts,omitempty"` // a few dozen at most, and none once the match is stored
	CPU      float64   `json:"cpu_s,omitempty"` // of the whole match
	Share    float64   `json:"share,omitempty"` // of it that is done
	Failures []Failure `json:"failures,omitempty"`
}

// PartOfMatch asks for one part of a stage of a match.
type PartOfMatch struct {
	Match MatchRef `json:"match"`
	Stage int      `json:"stage"`
	Part  int      `json:"part"`
}

// Prediction asks for what theory says of a point.
type Prediction struct {
	Point Point   `json:"point"`
	Share float64 `json:"share"` // of the point's cost
}

// Replicas asks for the replicas From ≤ r < To of one engine.
type Replicas struct {
	Point  Point   `json:"point"`
	Engine string  `json:"engine"`
	From   int     `json:"from"`
	To     int     `json:"to"`
	Share  float64 `json:"share"` // of the point's cost
}

// Heartbeat says how far an activity has come.
type Heartbeat struct {
	Share float64       `json:"share"`             // of its point's cost, summed over a group
	Whole float64       `json:"whole,omitempty"`   // what Share will be at its end, if that is known
	Point int           `json:"point,omitempty"`   // the one that it is working on
	Idle  time.Duration `json:"idle_ns,omitempty"` // since it last made progress
	// Advancing means that the point has reported progress, and so is expected to go on doing so.
	Advancing bool `json:"advancing,omitempty"`
}

// Failure is why a point has no result.
type Failure struct {
	Index int    `json:"index"`
	Cause string `json:"cause"`
	// Deferred means that the point has not failed, but waits for a larger worker.
	Deferred bool `json:"deferred,omitempty"`
}

// Failures asks for failures to be stored.
type Failures struct {
	Campaign Campaign  `json:"campaign"`
	Points   []Failure `json:"points"`
}

// Finished tells the campaign that a piece of Work has ended.
type Finished struct {
	Index  int `json:"index"`
	Failed int `json:"failed,omitempty"` // how many of its points
	// Stopped means that the work was cancelled, and has stored its checkpoints.
	Stopped  bool      `json:"stopped,omitempty"`
	Deferred []Failure `json:"deferred,omitempty"`
	// Workflow is the sender's ID, which shows if it belongs to an earlier start of the campaign.
	Workflow string `json:"workflow,omitempty"`
}
