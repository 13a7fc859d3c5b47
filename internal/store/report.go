package store

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// completion marks a campaign whose points are all done, and names what drew its report.
type completion struct {
	Build    build.Info `json:"build"`
	Analysis int        `json:"analysis_revision"`
}

// PutReport stores a campaign's report, packed as one zip archive. If the tally shows that no point can
// change any more, it marks the campaign as complete.
func (s *Store) PutReport(ctx context.Context, c Header, packed []byte, tally Tally) error {
	if err := s.put(ctx, c.Path+"/"+reportName, packed); err != nil || tally.Done < c.Points {
		return err
	}
	return putJSON(ctx, s, c.Path+"/"+completeName, completion{build.This(), sweep.AnalysisRevision})
}

// Report returns what PutReport stored.
func (s *Store) Report(ctx context.Context, c Header) ([]byte, error) {
	return s.get(ctx, c.Path+"/"+reportName)
}

// HasFinalReport reports whether this build has drawn the campaign's report with every point done.
func (s *Store) HasFinalReport(ctx context.Context, c Header) (bool, error) {
	complete, err := getJSON[completion](ctx, s, c.Path+"/"+completeName)
	if IsLost(err) {
		return false, nil
	}
	return complete == completion{build.This(), sweep.AnalysisRevision}, err
}
