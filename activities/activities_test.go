package activities

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The points of the campaign under test.
const (
	good = iota
	runaway
	alsoGood
	endless
)

// hookedStore is a store that asks a test before it reads an object.
type hookedStore struct {
	blob.Store
	beforeGet func(key string) error
}

func (m *hookedStore) Get(ctx context.Context, key string) ([]byte, error) {
	if err := m.beforeGet(key); err != nil {
		return nil, err
	}
	return m.Store.Get(ctx, key)
}

// server answers heartbeats.
type server struct {
	client.Client
	answer error
}

func (s *server) RecordActivityHeartbeat(context.Context, []byte, ...any) error { return s.answer }

type fixture struct {
	*Runner
	t        *testing.T
	env      *testsuite.TestActivityEnvironment
	store    *hookedStore
	server   server
	campaign protocol.Campaign
	entries  []store.Entry
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFixture(t *testing.T) *fixture {
	folder, err := blob.Open(t.Context(), blob.Config{URL: t.TempDir()})
	must(t, err)
	f := &fixture{
		t: t, store: &hookedStore{folder, func(string) error { return nil }},
		Runner: &Runner{Runner: stage.NewRunner(nil, stage.NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))},
	}
	f.Store, err = store.Open(t.Context(), f.store)
	must(t, err)
	points := make([]sweep.Point, endless+1)
	for i := range points {
		points[i].Recipe = model.Recipe{
			Network: model.Paper(1, 50), Run: model.Run{Bin: 0.5, Seed: uint64(i)}, Eta: "white",
			Engines: []string{model.SFP}, Duration: 0.1, Segment: 0.05, Replicas: 1,
		}
	}
	points[runaway].Recipe.Network = model.Paper(30, 50)
	points[runaway].Recipe.Network.Populations[0].Input.Total = false
	points[endless].Recipe.Duration = 1e6
	catalog := store.NewCatalog(sweep.Campaign{Points: points})
	saved, err := f.Store.Save(t.Context(), catalog)
	must(t, err)
	f.entries, f.campaign = catalog.Entries, protocol.Campaign{Path: saved.Path, Revisions: store.Revisions(), CheckpointEvery: time.Hour}

	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(f.Logger))
	f.env = suite.NewTestActivityEnvironment().SetTestTimeout(3 * time.Minute)
	Register(f.env, &f.server, f.Runner)
	return f
}

func (f *fixture) point(index int, more ...int) protocol.Point {
	return protocol.Point{Campaign: f.campaign, Index: index, More: more}
}

func (f *fixture) integrate(index int, more ...int) (failures []protocol.Failure, err error) {
	answer, err := f.env.ExecuteActivity(protocol.IntegrateSFP, protocol.Replicas{Point: f.point(index, more...), Engine: model.SFP, To: 1})
	if err == nil {
		err = answer.Get(&failures)
	}
	return failures, err
}

// onRead calls do before each read of an object whose key holds the text.
func (f *fixture) onRead(text string, do func() error) {
	f.store.beforeGet = func(key string) error {
		if strings.Contains(key, text) {
			return do()
		}
		return nil
	}
}

func (f *fixture) expectError(err error, kind, phrase string) {
	f.t.Helper()
	var failure *temporal.ApplicationError
	final := kind == protocol.BadPoint || kind == protocol.LostData
	if !errors.As(err, &failure) || failure.Type() != kind || failure.NonRetryable() != final || !strings.Contains(failure.Message(), phrase) {
		f.t.Errorf("got %v, want a %s that says %q", err, kind, phrase)
	}
}

func TestErrorsHaveTheTypeThatDecidesTheirRetry(t *testing.T) {
	small := stage.NewLimiter(1, 1<<10)
	for _, c := range []struct {
		kind, phrase string
		arrange      func(*fixture)
	}{
		{protocol.WrongWorker, "engine revisions", func(f *fixture) { f.campaign.Revisions = "other" }},
		{protocol.WrongWorker, "does not hold the campaign", func(f *fixture) { f.campaign.Path += "x" }},
		{protocol.WrongWorker, "not enough memory", func(f *fixture) { f.Limiter = small }},
		{protocol.BadPoint, "not enough memory", func(f *fixture) { f.Limiter, f.Alone = small, true }},
		{protocol.BadPoint, "a fault in mesosweep itself", func(f *fixture) { f.Limiter = nil }},
		{protocol.StoreFault, "unreachable", func(f *fixture) { f.onRead("", func() error { return blob.ErrUnreachable }) }},
		{protocol.StoreFault, "truncated or altered", func(f *fixture) {
			must(f.t, f.store.Put(f.t.Context(), f.campaign.Path+"/points/000000", nil))
		}},
	} {
		t.Run(c.kind+" "+c.phrase, func(t *testing.T) {
			f := newFixture(t)
			var heard bool
			f.OnStoreFault = func(error) { heard = true }
			c.arrange(f)
			_, err := f.integrate(good)
			if f.expectError(err, c.kind, c.phrase); heard != (c.kind == protocol.StoreFault) {
				t.Errorf("OnStoreFault was called: %v", heard)
			}
		})
	}
}

func TestABadPointFailsItsActivityOnlyWhenAlone(t *testing.T) {
	f := newFixture(t)
	_, err := f.integrate(runaway)
	f.expectError(err, protocol.BadPoint, "fixed point")

	failures, err := f.integrate(good, runaway, alsoGood)
	if err != nil || len(failures) != 1 || failures[0].Index != runaway {
		t.Fatalf("the group gave %v, %v", failures, err)
	}
	_, err = f.env.ExecuteActivity(protocol.RecordFailure, protocol.Failures{Campaign: f.campaign, Points: failures})
	must(t, err)
	_, err = f.env.ExecuteActivity(protocol.Aggregate, f.point(good, alsoGood))
	must(t, err)
	for i, want := range []string{sweep.Done, sweep.Failed, sweep.Done, sweep.Pending} {
		if outcome, err := f.Store.Outcome(t.Context(), f.entries[i]); err != nil || outcome.Summary.Status != want {
			t.Errorf("point %d is %s, want %s: %v", i, outcome.Summary.Status, want, err)
		}
	}
}

func TestATaskThatKeepsKillingWorkersFails(t *testing.T) {
	f := newFixture(t)
	a := &stages{Runner: f.Runner}
	var attempt int32
	// try reports whether the work ran. A death is the state of the store while the work is running.
	try := func(position int, dies bool) (ran bool, err error) {
		attempt++
		left := map[string][]byte{}
		err = a.countingDeaths(t.Context(), activity.Info{Attempt: attempt}, f.campaign, good, position, func() error {
			marks, err := f.store.List(t.Context(), f.campaign.Path+"/attempts/")
			for _, mark := range marks {
				left[mark.Key], _ = f.store.Get(t.Context(), mark.Key)
			}
			ran = true
			return errors.Join(err, blob.ErrUnreachable)
		})
		for key, data := range left {
			if dies {
				must(t, f.store.Put(t.Context(), key, data))
			}
		}
		return ran, err
	}
	for i := range 3 * maxDeaths {
		if ran, err := try(0, i%3 == 2); !ran {
			t.Fatalf("attempt %d was refused, although only every third was a death: %v", attempt, err)
		}
	}
	if ran, err := try(0, false); ran || a.kindOf(err) != protocol.BadPoint || !strings.Contains(err.Error(), "killed its worker 3 times") {
		t.Errorf("after the last death: %v", err)
	}
	if ran, err := try(1, false); !ran {
		t.Errorf("a checkpoint did not start the count again: %v", err)
	}
}

func TestOnlyASimulationThatStopsAdvancingIsHung(t *testing.T) {
	var p progress
	hungAfter := func(idle time.Duration) bool {
		p.next(idle)
		_, hung := p.next(0)
		return hung
	}
	settingUp := hungAfter(2 * maxIdle)
	p.set(0.1, true)
	if pausing, stuck := hungAfter(maxIdle/2), hungAfter(maxIdle); settingUp || pausing || !stuck {
		t.Errorf("hung while setting up: %v, in a pause: %v, when stuck: %v", settingUp, pausing, stuck)
	}
}

func TestAMissingRunIsLostData(t *testing.T) {
	f := newFixture(t)
	_, err := f.env.ExecuteActivity(protocol.Aggregate, f.point(good, alsoGood))
	f.expectError(err, protocol.LostData, "incomplete")
}

func TestAStoppingWorkerHandsBackACheckpoint(t *testing.T) {
	f := newFixture(t)
	stopping := make(chan struct{})
	f.env.SetWorkerStopChannel(stopping)
	f.Logger = slog.New(slog.NewTextHandler(trigger{"msg=simulating", stopping}, nil))
	_, err := f.integrate(endless, good)
	f.expectError(err, protocol.HandedBack, "stopping")
	stocks, err := f.Store.Run(f.entries[endless], model.SFP).Progress(t.Context())
	if err != nil || stocks[0].Resume == 0 {
		t.Fatalf("no checkpoint: %v, %v", stocks, err)
	}

	// Another attempt replaces the checkpoint between the look at it and its use.
	f.env.SetWorkerStopChannel(make(chan struct{}))
	answers := []error{nil, blob.ErrNotFound}
	f.onRead("/state/", func() (err error) {
		err, answers = answers[0], answers[1:]
		return err
	})
	_, err = f.integrate(endless)
	f.expectError(err, protocol.StoreFault, "no such object")
}

func TestATaskThatWentElsewhereStops(t *testing.T) {
	f := newFixture(t)
	f.server.answer = serviceerror.NewNotFound("the activity has timed out")
	_, err := f.integrate(endless)
	f.expectError(err, protocol.HandedBack, "")
}

// trigger is a log that closes a channel at the line that holds a text.
type trigger struct {
	text    string
	channel chan struct{}
}

func (t trigger) Write(line []byte) (int, error) {
	if strings.Contains(string(line), t.text) {
		close(t.channel)
	}
	return len(line), nil
}

func TestOnlyShortPointsOfLargeCampaignsAreGrouped(t *testing.T) {
	points := func(n int, cost float64) []protocol.Work {
		all := make([]protocol.Work, n)
		for i := range all {
			all[i] = protocol.Work{Index: i, Cost: cost, Runs: []protocol.EngineWork{{Engine: model.SFP, Replicas: 1}}}
		}
		return all
	}
	mixed := points(7, 0)
	mixed[2].Cost, mixed[5].Runs[0].Replicas = groupCost, 2
	for _, c := range []struct {
		points []protocol.Work
		later  int
		sizes  string
	}{
		{points(3, 0), 0, "[1 1 1]"},
		{points(3, groupCost/2), 1000, "[1 1 1]"},
		{points(20, 1), 1000, "[8 8 4]"},
		{points(18, 0), 0, "[4 3 2 2 1 1 1 1 1 1 1]"},
		{mixed, 1000, "[2 1 2 1 1]"},
	} {
		var sizes, indexes []int
		for _, work := range group(c.points, c.later) {
			sizes, indexes = append(sizes, work.Points()), append(append(indexes, work.Index), work.More...)
		}
		if fmt.Sprint(sizes) != c.sizes || !slices.EqualFunc(indexes, c.points, func(i int, w protocol.Work) bool { return i == w.Index }) {
			t.Errorf("groups of %v cover %v, want groups of %s", sizes, indexes, c.sizes)
		}
	}
}
