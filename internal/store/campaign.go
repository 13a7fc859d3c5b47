package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

// PageSize is the number of entries in one object of a campaign.
const PageSize = 64

const (
	campaignsPrefix = "campaigns/"
	headerName      = "campaign"
	reportName      = "report"
)

// ErrNoCampaign means that the store has no campaign of that name.
var ErrNoCampaign = errors.New("no such campaign")

// Campaign is the header of one revision of a campaign.
type Campaign struct {
	Name     string `json:"name"`
	Revision int    `json:"revision"`
	// Path is the revision's folder in the store.
	Path string `json:"path"`
	// Token names its workflow. It is random, so that stores which share a Temporal cluster do not meet.
	Token   string       `json:"token"`
	Created time.Time    `json:"created"`
	Axes    []sweep.Axis `json:"axes,omitempty"`
	Points  int          `json:"points"`
	// Paper marks the campaign whose report has the paper's figures and claims.
	Paper bool `json:"paper,omitempty"`
}

// Draft is a campaign that need not be stored yet.
type Draft struct {
	Campaign
	Entries []Entry
}

// NewDraft derives the keys of a campaign and, if it has none, a name that does not depend on the
// order of its points.
func NewDraft(c sweep.Campaign) Draft {
	d := Draft{Campaign: Campaign{Name: c.Name, Axes: c.Axes, Points: len(c.Points)}, Entries: make([]Entry, len(c.Points))}
	keys := make([]string, len(c.Points))
	for i, point := range c.Points {
		d.Entries[i] = NewEntry(point)
		keys[i] = d.Entries[i].Key
	}
	slices.Sort(keys)
	d.Name = cmp.Or(d.Name, "sweep-"+digest("name", keys)[:8])
	return d
}

var derivedName = regexp.MustCompile(`^sweep-[0-9a-f]{8}$`)

// IsDerivedName reports whether a name came from the recipe, and not from the user.
func IsDerivedName(name string) bool { return derivedName.MatchString(name) }

func campaignPrefix(name string) string {
	return campaignsPrefix + slug(name) + "-" + digest("campaign", name)[:8] + "/"
}

// Save stores the draft as the newest revision of its name, unless it is that already.
func (a *Archive) Save(ctx context.Context, d Draft) (Campaign, error) {
	if err := a.markFormat(ctx); err != nil {
		return Campaign{}, err
	}
	paths, err := a.revisionPaths(ctx, campaignPrefix(d.Name))
	if err != nil {
		return Campaign{}, err
	}
	pages := slices.Collect(slices.Chunk(d.Entries, PageSize))
	content := digest(strconv.FormatBool(d.Paper), d.Axes)
	for _, page := range pages {
		content = digest(content, page)
	}
	c, suffix := d.Campaign, "-"+content[:12]
	c.Revision = 1
	if len(paths) > 0 {
		newest := paths[len(paths)-1]
		if c.Revision = revisionOf(newest); !strings.HasSuffix(newest, suffix) {
			c.Revision++
		}
	}
	c.Path = fmt.Sprintf("%s%06d%s", campaignPrefix(d.Name), c.Revision, suffix)
	// Writing the pages again mends any that are damaged.
	for i, page := range pages {
		if err := putJSON(ctx, a, pageKey(c.Path, i), page); err != nil {
			return Campaign{}, err
		}
	}
	if stored, err := a.CampaignAt(ctx, c.Path); !Lost(err) {
		return stored, err
	}
	c.Token, c.Created = strings.ToLower(rand.Text()[:12]), time.Now().UTC().Truncate(time.Second)
	return c, putJSON(ctx, a, c.Path+"/"+headerName, c)
}

func revisionOf(path string) int {
	number, _, _ := strings.Cut(path[strings.LastIndexByte(path, '/')+1:], "-")
	revision, _ := strconv.Atoi(number)
	return revision
}

func pageKey(path string, page int) string { return fmt.Sprintf("%s/points/%06d", path, page) }

// revisionPaths lists the revisions that have a header, oldest first within a name.
func (a *Archive) revisionPaths(ctx context.Context, prefix string) (paths []string, err error) {
	objects, err := a.store.List(ctx, prefix)
	for _, object := range objects {
		if path, found := strings.CutSuffix(object.Key, "/"+headerName); found {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// CampaignAt reads the header of the revision with the given Path.
func (a *Archive) CampaignAt(ctx context.Context, path string) (Campaign, error) {
	return getJSON[Campaign](ctx, a, path+"/"+headerName)
}

// History returns the revisions of a name, oldest first. Only the newest must be intact.
func (a *Archive) History(ctx context.Context, name string) (revisions []Campaign, err error) {
	paths, err := a.revisionPaths(ctx, campaignPrefix(name))
	if err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%w: %q is not in %s (see `starter list`)", ErrNoCampaign, name, a)
	}
	for i, path := range paths {
		switch c, err := a.CampaignAt(ctx, path); {
		case err == nil:
			revisions = append(revisions, c)
		case !Lost(err) || i == len(paths)-1:
			return revisions, mendByRunning(err)
		}
	}
	return revisions, nil
}

func mendByRunning(err error) error {
	if Lost(err) {
		return fmt.Errorf("%w: run the command that began the campaign again, which mends it and keeps its results", err)
	}
	return err
}

// Campaigns returns the newest revision of every name, and the paths of those that are damaged.
func (a *Archive) Campaigns(ctx context.Context) (campaigns []Campaign, damaged []string, err error) {
	paths, err := a.revisionPaths(ctx, campaignsPrefix)
	if err != nil {
		return nil, nil, err
	}
	for i, path := range paths {
		if i+1 < len(paths) && strings.HasPrefix(paths[i+1], path[:strings.LastIndexByte(path, '/')+1]) {
			continue
		}
		switch c, err := a.CampaignAt(ctx, path); {
		case Lost(err):
			damaged = append(damaged, path)
		case err != nil:
			return nil, nil, err
		default:
			campaigns = append(campaigns, c)
		}
	}
	return campaigns, damaged, nil
}

// Entries reads all the points of a campaign.
func (a *Archive) Entries(ctx context.Context, c Campaign) ([]Entry, error) {
	entries := make([]Entry, 0, c.Points)
	for page := 0; len(entries) < c.Points; page++ {
		more, err := getJSON[[]Entry](ctx, a, pageKey(c.Path, page))
		if err != nil {
			return nil, mendByRunning(err)
		}
		entries = append(entries, more...)
	}
	return entries, nil
}

// pageCache spares a worker from decoding a page for every task. A page never changes.
type pageCache struct {
	sync.Mutex
	pages map[string][]Entry
}

// Entry reads one point of the campaign at path.
func (a *Archive) Entry(ctx context.Context, path string, index int) (Entry, error) {
	const cachedPages = 24
	key := pageKey(path, index/PageSize)
	a.pages.Lock()
	defer a.pages.Unlock()
	page, cached := a.pages.pages[key]
	if !cached {
		var err error
		if page, err = getJSON[[]Entry](ctx, a, key); err != nil {
			return Entry{}, mendByRunning(err)
		}
		if a.pages.pages == nil || len(a.pages.pages) >= cachedPages {
			a.pages.pages = map[string][]Entry{}
		}
		a.pages.pages[key] = page
	}
	return page[index%PageSize], nil
}

// PutReport stores a campaign's report, packed as one zip archive.
func (a *Archive) PutReport(ctx context.Context, c Campaign, packed []byte) error {
	return a.put(ctx, c.Path+"/"+reportName, packed)
}

// Report returns what PutReport stored.
func (a *Archive) Report(ctx context.Context, c Campaign) ([]byte, error) {
	return a.get(ctx, c.Path+"/"+reportName)
}
