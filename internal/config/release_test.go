package config

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// releasedCampaign is what the first release made of some flags. The files that they name are its own.
type releasedCampaign struct {
	Flags, Name, Revision string
	Digest                string // of the axes and the points: labels, columns and recipes
	Labels, Keys          []string
}

// releasedNumerics are the revisions of the engines and the analysis that went into those keys.
const releasedNumerics = "sfp1.eta1.snn1.assess1"

func TestCommandsOfTheReleaseJoinTheirStoredCampaigns(t *testing.T) {
	t.Chdir("testdata/release")
	data, err := os.ReadFile("campaigns.json")
	if err != nil {
		t.Fatal(err)
	}
	var released []releasedCampaign
	if err := json.Unmarshal(data, &released); err != nil || len(released) == 0 {
		t.Fatal(released, err)
	}
	for _, want := range released {
		c := campaign(t, want.Flags+" --closure white")
		if got := digestOf(t, c); got != want.Digest || labels(c) != strings.Join(want.Labels, " ") {
			t.Errorf("%s: other labels, columns or recipes: %s", want.Flags, labels(c))
		}
		catalog := store.NewCatalog(c)
		var keys []string
		for _, entry := range catalog.Entries {
			if keys = append(keys, entry.Key); !store.CanRun(releasedNumerics, entry) {
				t.Errorf("%s: the numerics %s cannot join a campaign of the release", want.Flags, store.Revisions())
			}
		}
		if header := save(t, catalog); header.Name != want.Name || header.Path != want.Revision || !slices.Equal(keys, want.Keys) {
			t.Errorf("%s: stored as %s with keys %v, want %s with %v", want.Flags, header.Path, keys, want.Revision, want.Keys)
		}
	}
}

// Brunel's example has since gained the variables g and drive.
func TestTheExampleOfBrunelKeepsItsPoints(t *testing.T) {
	for _, flags := range []string{"", "--points ../../examples/brunel-regimes.csv", "--set I:*.j=-0.45 --poisson-rate 9kHz"} {
		now, then := campaign(t, "--config ../../examples/brunel.yaml "+flags), campaign(t, "--config testdata/release/brunel.yaml "+flags)
		if digestOf(t, now) != digestOf(t, then) {
			t.Errorf("%s: got %+v\nwant %+v", flags, now, then)
		}
	}
	n := campaign(t, "--config ../../examples/brunel.yaml --set g=4.5 --set drive=0.9").Points[0].Recipe.Network
	if n.Projections[2].J != -0.45 || n.Populations[0].Input.PoissonRate != 9000 {
		t.Errorf("%+v", n)
	}
}

func digestOf(t *testing.T, c sweep.Campaign) string {
	t.Helper()
	data, err := json.Marshal([]any{c.Axes, c.Points})
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%x", sha256.Sum256(data))[:16]
}

func save(t *testing.T, catalog store.Catalog) store.Header {
	t.Helper()
	blobs, err := blob.Open(t.Context(), blob.Config{URL: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	s, err := store.Open(t.Context(), blobs)
	if err != nil {
		t.Fatal(err)
	}
	header, err := s.Save(t.Context(), catalog)
	if err != nil {
		t.Fatal(err)
	}
	return header
}

func TestALaterParameterAtItsDefaultChangesNoKeyOrLabel(t *testing.T) {
	want := store.NewEntry(campaign(t, "").Points[0])
	for _, spec := range param.All() {
		if spec.Standard || spec.Default == "" {
			continue
		}
		if got := store.NewEntry(campaign(t, "--"+spec.Name+" "+spec.Default).Points[0]); got.Key != want.Key || got.Label != want.Label {
			t.Errorf("%s = %s gives %s with the key %s", spec.Name, spec.Default, got.Label, got.Key)
		}
	}
}
