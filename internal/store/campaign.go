package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

const (
	campaignsPrefix = "campaigns/"
	headerName      = "campaign"
	keysName        = "keys"
	reportName      = "report"
	completeName    = "complete"
)

// Header describes one revision of a campaign.
type Header struct {
	Name     string `json:"name"`
	Revision int    `json:"revision"`
	// Path is the revision's folder in the store.
	Path string `json:"path"`
	// Token names its workflow. Stores that share a Temporal cluster derive different ones.
	Token   string       `json:"token"`
	Created time.Time    `json:"created"`
	Axes    []sweep.Axis `json:"axes,omitempty"`
	Points  int          `json:"points"`
	// Paper marks the campaign whose report has the paper's figures and claims.
	Paper bool `json:"paper,omitempty"`
	// Numerics is what Revisions gave in the build that stored it. The release b109e3a stored none.
	Numerics string `json:"numerics,omitempty"`
	// Study is set if the campaign chooses its points as it goes.
	Study *Study `json:"study,omitempty"`
}

// Catalog is a campaign that need not be stored yet.
type Catalog struct {
	Header
	Entries []Entry
	// Question is what a study is to answer.
	Question json.RawMessage
	// Scope tells apart the tokens of stores that have the same address, as two containers' /data may.
	Scope string
}

// NewCatalog derives the keys of a campaign and, if it has none, a name that does not depend on the
// order of its points.
func NewCatalog(c sweep.Campaign) Catalog {
	d := Catalog{Header: Header{Name: c.Name, Axes: c.Axes, Points: len(c.Points)}, Entries: make([]Entry, len(c.Points))}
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

// Save stores the catalog as the newest revision of its name, unless it is that already.
func (s *Store) Save(ctx context.Context, d Catalog) (Header, error) {
	if err := s.markFormat(ctx); err != nil {
		return Header{}, err
	}
	paths, err := s.revisionPaths(ctx, campaignPrefix(d.Name))
	if err != nil {
		return Header{}, err
	}
	content := digest(strconv.FormatBool(d.Paper), d.Axes)
	for page := range slices.Chunk(d.Entries, PageSize) {
		content = digestPage(content, page)
	}
	if d.Study != nil {
		content = digest(content+d.Study.Kind, d.Question)
	}
	c, suffix := d.Header, "-"+content[:12]
	c.Revision, c.Numerics = 1, Revisions()
	if len(paths) > 0 {
		if c.Revision, err = s.revisionAfter(ctx, d, suffix, paths[len(paths)-1]); err != nil {
			return Header{}, err
		}
	}
	c.Path = fmt.Sprintf("%s%06d%s", campaignPrefix(d.Name), c.Revision, suffix)
	if err := s.putEntries(ctx, c.Path, d.Entries); err != nil {
		return Header{}, err
	}
	if d.Study != nil {
		if err := s.put(ctx, c.Path+"/"+questionName, d.Question); err != nil {
			return Header{}, err
		}
	}
	c.Token, c.Created = digest("token", []string{s.String(), d.Scope, c.Path})[:12], time.Now().UTC().Truncate(time.Second)
	return s.createHeader(ctx, c)
}

// revisionAfter returns the number of a catalog whose path ends in suffix: that of the newest revision
// if it is that one, and else the next.
func (s *Store) revisionAfter(ctx context.Context, d Catalog, suffix, newest string) (int, error) {
	if !strings.HasSuffix(newest, suffix) {
		return revisionOf(newest) + 1, s.checkName(ctx, d, newest)
	}
	if d.Study != nil { // its rounds may be outdated although the points that it starts from are not
		if outdated, err := s.IsOutdated(ctx, newest); outdated || err != nil {
			return revisionOf(newest) + 1, err
		}
	}
	return revisionOf(newest), nil
}

// createHeader stores a header unless an intact one is there, and returns the one that counts. Starters
// that create a campaign at once thus agree on its token, and start one workflow.
func (s *Store) createHeader(ctx context.Context, c Header) (Header, error) {
	key := c.Path + "/" + headerName
	payload, err := json.Marshal(c)
	if err != nil {
		return c, err
	}
	stored, err := s.Header(ctx, c.Path)
	if IsLost(err) {
		if err := s.blobs.PutIfAbsent(ctx, key, append(checksumLine(key, payload), payload...)); err != nil {
			return c, err
		}
		stored, err = s.Header(ctx, c.Path)
	}
	if IsLost(err) {
		return c, s.put(ctx, key, payload)
	}
	return stored, err
}

func revisionOf(path string) int {
	number, _, _ := strings.Cut(path[strings.LastIndexByte(path, '/')+1:], "-")
	revision, _ := strconv.Atoi(number)
	return revision
}

// revisionPaths lists the revisions that have a header, oldest first within a name.
func (s *Store) revisionPaths(ctx context.Context, prefix string) ([]string, error) {
	paths, err := s.headerPaths(ctx, prefix)
	return slices.DeleteFunc(paths, func(path string) bool { return path != RevisionPath(path) }), err
}

// headerPaths lists the revisions and the rounds of studies.
func (s *Store) headerPaths(ctx context.Context, prefix string) (paths []string, err error) {
	objects, err := s.blobs.List(ctx, prefix)
	for _, object := range objects {
		if path, found := strings.CutSuffix(object.Key, "/"+headerName); found {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// Header reads the header of the revision with the given Path.
func (s *Store) Header(ctx context.Context, path string) (Header, error) {
	return getJSON[Header](ctx, s, path+"/"+headerName)
}

// pathsOf lists the revisions of a name that has at least one.
func (s *Store) pathsOf(ctx context.Context, name string) ([]string, error) {
	paths, err := s.revisionPaths(ctx, campaignPrefix(name))
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("%w: %q is not in %s (see `starter list`)", ErrNoCampaign, name, s)
	}
	return paths, err
}

// Newest returns the Path of a name's newest revision, which may be damaged.
func (s *Store) Newest(ctx context.Context, name string) (string, error) {
	paths, err := s.pathsOf(ctx, name)
	if err != nil {
		return "", err
	}
	return paths[len(paths)-1], nil
}

// History returns the revisions of a name, oldest first. Only the newest must be intact.
func (s *Store) History(ctx context.Context, name string) (revisions []Header, err error) {
	paths, err := s.pathsOf(ctx, name)
	if err != nil {
		return nil, err
	}
	for i, path := range paths {
		switch c, err := s.Header(ctx, path); {
		case err == nil:
			revisions = append(revisions, c)
		case !IsLost(err) || i == len(paths)-1:
			return revisions, adviseRerun(err)
		}
	}
	return revisions, nil
}

// adviseRerun tells the user how to restore the description of a campaign, which no stage can recompute.
func adviseRerun(err error) error {
	if IsLost(err) {
		return fmt.Errorf("%w: run the command that began the campaign again, which mends it and keeps its results", err)
	}
	return err
}

// Campaigns returns the newest revision of every name, and the paths of those that are damaged.
func (s *Store) Campaigns(ctx context.Context) (campaigns []Header, damaged []string, err error) {
	paths, err := s.revisionPaths(ctx, campaignsPrefix)
	if err != nil {
		return nil, nil, err
	}
	for i, path := range paths {
		if i+1 < len(paths) && strings.HasPrefix(paths[i+1], path[:strings.LastIndexByte(path, '/')+1]) {
			continue
		}
		switch c, err := s.Header(ctx, path); {
		case IsLost(err):
			damaged = append(damaged, path)
		case err != nil:
			return nil, nil, err
		default:
			campaigns = append(campaigns, c)
		}
	}
	return campaigns, damaged, nil
}
