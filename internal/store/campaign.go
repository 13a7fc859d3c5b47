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
	// Apart says that each point has an object of its own, in place of a part of a page.
	Apart bool `json:"apart,omitempty"`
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
	catalog := Catalog{Header: Header{Name: c.Name, Axes: c.Axes, Points: len(c.Points)}, Entries: make([]Entry, len(c.Points))}
	keys := make([]string, len(c.Points))
	for i, point := range c.Points {
		catalog.Entries[i] = NewEntry(point)
		keys[i] = catalog.Entries[i].Key
	}
	slices.Sort(keys)
	catalog.Name = cmp.Or(catalog.Name, "sweep-"+digest("name", keys)[:8])
	return catalog
}

var derivedName = regexp.MustCompile(`^sweep-[0-9a-f]{8}$`)

// IsDerivedName reports whether a name came from the recipe, and not from the user.
func IsDerivedName(name string) bool { return derivedName.MatchString(name) }

func campaignPrefix(name string) string {
	return campaignsPrefix + slug(name) + "-" + digest("campaign", name)[:8] + "/"
}

// Save stores the catalog as the newest revision of its name, unless it is that already.
func (s *Store) Save(ctx context.Context, catalog Catalog) (Header, error) {
	if err := s.markFormat(ctx); err != nil {
		return Header{}, err
	}
	paths, err := s.revisionPaths(ctx, campaignPrefix(catalog.Name))
	if err != nil {
		return Header{}, err
	}
	content := digest(strconv.FormatBool(catalog.Paper), catalog.Axes)
	for page := range slices.Chunk(catalog.Entries, PageSize) {
		content = digestPage(content, page)
	}
	if catalog.Study != nil {
		content = digest(content+catalog.Study.Kind, catalog.Question)
	}
	c, suffix := catalog.Header, "-"+content[:12]
	c.Revision, c.Numerics = 1, Revisions()
	if len(paths) > 0 {
		if c.Revision, err = s.revisionAfter(ctx, catalog, suffix, paths[len(paths)-1]); err != nil {
			return Header{}, err
		}
	}
	c.Path = fmt.Sprintf("%s%06d%s", campaignPrefix(catalog.Name), c.Revision, suffix)
	if err := s.putEntries(ctx, &c, catalog.Entries); err != nil {
		return Header{}, err
	}
	if catalog.Study != nil {
		if err := s.put(ctx, c.Path+"/"+questionName, catalog.Question); err != nil {
			return Header{}, err
		}
	}
	c.Token, c.Created = digest("token", []string{s.String(), catalog.Scope, c.Path})[:12], time.Now().UTC().Truncate(time.Second)
	return s.createHeader(ctx, c)
}

// revisionAfter returns the number of a catalog whose path ends in suffix: that of the newest revision
// if it is that one, and else the next.
func (s *Store) revisionAfter(ctx context.Context, catalog Catalog, suffix, newest string) (int, error) {
	if !strings.HasSuffix(newest, suffix) {
		return revisionOf(newest) + 1, s.checkName(ctx, catalog, newest)
	}
	if catalog.Study != nil { // its rounds may be outdated although the points that it starts from are not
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

// Header reads the header of the revision with the given Path.
func (s *Store) Header(ctx context.Context, path string) (Header, error) {
	return getJSON[Header](ctx, s, path+"/"+headerName)
}
