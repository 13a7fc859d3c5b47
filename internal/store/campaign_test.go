package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func catalogOf(name string, couplings ...float64) Catalog {
	c := sweep.Campaign{Name: name}
	for _, kj := range couplings {
		c.Points = append(c.Points, pointOf(kj))
	}
	return NewCatalog(c)
}

func save(t *testing.T, s *Store, d Catalog) Header {
	t.Helper()
	c, err := s.Save(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestKeysChainByStage(t *testing.T) {
	base := NewEntry(pointOf(5))
	for name, c := range map[string]struct {
		change           func(*model.Recipe)
		sameSFP, sameSNN bool
	}{
		"segment":  {func(r *model.Recipe) { r.Segment = 2 }, true, true},
		"duration": {func(r *model.Recipe) { r.Duration = 9 }, true, true},
		"replicas": {func(r *model.Recipe) { r.Replicas = 3 }, true, true},
		"eta":      {func(r *model.Recipe) { r.Eta = "white" }, false, true},
		"spikes":   {func(r *model.Recipe) { r.RecordSpikes = 5 }, true, false},
		"seed":     {func(r *model.Recipe) { r.Run.Seed = 0 }, false, false},
		"size":     {func(r *model.Recipe) { r.Network.Populations[0].N++ }, false, false},
	} {
		point := pointOf(5)
		c.change(&point.Recipe)
		e := NewEntry(point)
		if e.Key == base.Key || (e.Runs[model.SFP] == base.Runs[model.SFP]) != c.sameSFP || (e.Runs[model.SNN] == base.Runs[model.SNN]) != c.sameSNN {
			t.Errorf("another %s gives the keys %v %v, against %v %v", name, e.Key, e.Runs, base.Key, base.Runs)
		}
	}
	if other := NewEntry(pointOf(12)); other.Tables[0] != base.Tables[0] {
		t.Error("two couplings of one neuron do not share their eta table")
	}
	if a, b := catalogOf("", 5, 10).Name, catalogOf("", 10, 5).Name; a != b || !IsDerivedName(a) || a == catalogOf("", 5).Name {
		t.Errorf("the derived names are %s and %s", a, b)
	}
}

func TestANameGivenAgainIsANewRevision(t *testing.T) {
	dir := t.TempDir()
	s := newStore(t, filepath.Join(dir, "store"))
	for _, name := range []string{"../x", "<script>", "=1+1", "size", "Size", strings.Repeat("long", 100)} {
		first, again := save(t, s, catalogOf(name, 5)), save(t, s, catalogOf(name, 5))
		second := save(t, s, catalogOf(name, 5, 10))
		history, err := s.History(t.Context(), name)
		if err != nil || first.Token != again.Token || second.Revision != 2 || len(history) != 2 || history[1].Name != name {
			t.Errorf("%s: %+v, %v", name, history, err)
		}
	}
	if all, damaged, err := s.Campaigns(t.Context()); len(all) != 6 || len(damaged) > 0 || err != nil {
		t.Errorf("listed %d campaigns, %v, %v", len(all), damaged, err)
	}
	if beside, _ := os.ReadDir(dir); len(beside) != 1 {
		t.Errorf("a name left the store: %v", beside)
	}
	if _, err := s.History(t.Context(), "absent"); !errors.Is(err, ErrNoCampaign) {
		t.Errorf("an unknown name: %v", err)
	}
}

func TestEntriesSpanPages(t *testing.T) {
	couplings := make([]float64, 2*PageSize+1)
	for i := range couplings {
		couplings[i] = float64(i) / 16
	}
	s, d := newStore(t, t.TempDir()), catalogOf("pages", couplings...)
	c := save(t, s, d)
	all, err := s.Entries(t.Context(), c)
	if err != nil || len(all) != len(couplings) {
		t.Fatalf("%d entries, %v", len(all), err)
	}
	for i, want := range d.Entries {
		if one, err := s.Entry(t.Context(), c.Path, i); err != nil || one.Key != want.Key || NewEntry(all[i].Point).Key != want.Key {
			t.Fatalf("entry %d: %v, %v", i, one.Key, err)
		}
	}
}

func TestLargePointsLieApart(t *testing.T) {
	large := pointOf(5)
	large.Recipe.Network.Projections = slices.Repeat(large.Recipe.Network.Projections, 2001)
	s, d := newStore(t, t.TempDir()), NewCatalog(sweep.Campaign{Points: []sweep.Point{pointOf(1), large, pointOf(2)}})
	c := save(t, s, d)
	all, err := s.Entries(t.Context(), c)
	if err != nil || len(all) != 3 || !c.Apart {
		t.Fatalf("%d entries, %v", len(all), err)
	}
	if err := s.blobs.Delete(t.Context(), apartKey(c.Path, 0)); err != nil {
		t.Fatal(err)
	}
	for i, want := range d.Entries {
		for range 2 { // the second is remembered
			if one, err := s.Entry(t.Context(), c.Path, i); IsLost(err) != (i == 0) || i > 0 && NewEntry(one.Point).Key != want.Key || all[i].Key != want.Key {
				t.Errorf("entry %d: %v, %v", i, one.Key, err)
			}
		}
	}
	if found, err := s.Verify(t.Context(), c); err != nil || len(found.Findings) != 1 || found.Findings[0].Key != apartKey(c.Path, 0) || !found.Findings[0].Given {
		t.Errorf("verify finds %+v, %v", found.Findings, err)
	}
}

func TestRemoveKeepsWhatOthersUse(t *testing.T) {
	s := newStore(t, t.TempDir())
	gone := catalogOf("gone", 5, 10)
	save(t, s, gone)
	save(t, s, catalogOf("kept", 10))
	for _, e := range gone.Entries {
		run := s.Run(e, model.SNN)
		if err := errors.Join(run.Checkpoint(t.Context(), 0, run.End(), ramp(0, e.Recipe.Bins()), State{}), run.Finish(t.Context(), Record{}),
			s.PutResult(t.Context(), e, Outcome{Summary: sweep.Summary{Status: sweep.Done}}, sweep.Curves{})); err != nil {
			t.Fatal(err)
		}
	}
	if freed, err := s.Remove(t.Context(), "gone"); freed == 0 || err != nil {
		t.Fatalf("freed %d bytes, %v", freed, err)
	}
	for i, e := range gone.Entries {
		outcome, _ := s.Outcome(t.Context(), e)
		_, _, err := s.Run(e, model.SNN).Load(t.Context(), 0)
		if shared := i == 1; (outcome.Summary.Status == sweep.Done) != shared || (err == nil) != shared {
			t.Errorf("point %d is %s, and its run gives %v", i, outcome.Summary.Status, err)
		}
	}
	if all, _, _ := s.Campaigns(t.Context()); len(all) != 1 || all[0].Name != "kept" {
		t.Errorf("left %+v", all)
	}
}

func TestEveryAlterationIsNoticed(t *testing.T) {
	s := newStore(t, t.TempDir())
	if err := s.put(t.Context(), "a", []byte("one\ntwo")); err != nil {
		t.Fatal(err)
	}
	intact, _ := s.blobs.Get(t.Context(), "a")
	expectDamage := func(key string, data []byte) {
		if err := s.blobs.Put(t.Context(), key, data); err != nil {
			t.Fatal(err)
		}
		if _, err := s.get(t.Context(), key); !errors.Is(err, ErrDamaged) {
			t.Fatalf("%q as %s: %v", data, key, err)
		}
	}
	expectDamage("misplaced", intact)
	for i := range intact {
		flipped := append([]byte{}, intact...)
		flipped[i] ^= 1
		expectDamage("a", flipped)
		expectDamage("a", intact[:i])
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	blobs, err := blob.Open(t.Context(), blob.Config{URL: t.TempDir()})
	if err != nil || blobs.Put(t.Context(), formatKey, []byte(`{"format": 2}`)) != nil {
		t.Fatal(err)
	}
	if _, err := Open(t.Context(), blobs); err == nil || !strings.Contains(err.Error(), "format 2, which is newer") {
		t.Errorf("got %v", err)
	}
}

// watched is a store that notes the keys that are read.
type watched struct {
	blob.Store
	read sync.Map
}

func (w *watched) Get(ctx context.Context, key string) ([]byte, error) {
	w.read.Store(key, true)
	return w.Store.Get(ctx, key)
}

func TestAListReadsNoRecipe(t *testing.T) {
	blobs := &watched{Store: blob.NewMemory()}
	s, d := &Store{blobs: blobs}, catalogOf("listed", 1, 2, 3)
	c := save(t, s, d)
	done := Outcome{Summary: sweep.Summary{Status: sweep.Done}}
	if err := errors.Join(s.PutResult(t.Context(), d.Entries[0], done, sweep.Curves{}), s.PutFailure(t.Context(), d.Entries[1], "why")); err != nil {
		t.Fatal(err)
	}
	if tallies, damage, err := s.Tallies(t.Context(), []Header{c}); err != nil || damage[0] != nil || tallies[0] != (Tally{1, 1, 1}) {
		t.Errorf("%v, %v, %v", tallies, damage, err)
	}
	for key := range blobs.read.Range {
		if strings.Contains(key.(string), "points/") {
			t.Errorf("%s was read", key)
		}
	}
}

func TestReclaimDeletesOnlyWhatNoCampaignUses(t *testing.T) {
	s, kept, orphan := InMemory(), catalogOf("kept", 5), NewEntry(pointOf(10))
	save(t, s, kept)
	if err := errors.Join(s.PutFailure(t.Context(), kept.Entries[0], "why"), s.PutFailure(t.Context(), orphan, "why")); err != nil {
		t.Fatal(err)
	}
	objects, _, err := s.Reclaim(t.Context())
	statuses, _ := s.Statuses(t.Context())
	if err != nil || objects != 1 || len(statuses) != 1 || statuses[kept.Entries[0].Key] != sweep.Failed {
		t.Errorf("%d objects went and %v stayed (%v)", objects, statuses, err)
	}
}
