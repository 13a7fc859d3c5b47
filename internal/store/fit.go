package store

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// IsFit reports whether the campaign is a fit, or a round of one.
func (c Header) IsFit() bool { return c.Study != nil && c.Study.Kind == sweep.FitStudy }

// checkName refuses to make a fit a revision of anything but itself, or anything else a revision of a
// fit. The new revision would stop the old one, and hide its answer.
func (s *Store) checkName(ctx context.Context, catalog Catalog, newestPath string) error {
	old, err := s.Header(ctx, newestPath)
	switch {
	case IsLost(err):
		return nil // saving it again is what mends it
	case err != nil || !old.IsFit() && !catalog.IsFit():
		return err
	case !old.IsFit():
		return param.Errorf("the name %q belongs to a sweep, which a fit never replaces: give another --name, or none", catalog.Name)
	}
	question, err := s.get(ctx, newestPath+"/"+questionName)
	isSameFit := catalog.IsFit() && bytes.Equal(question, catalog.Question)
	if isSameFit || err != nil && !IsLost(err) {
		return err
	}
	return param.Errorf("the name %q belongs to an earlier fit, which is never replaced: give another --name, or none; `starter resume` continues that fit, and `starter rm` deletes it", catalog.Name)
}

// Fit returns the answer of a fit if this is its final round, and else nil.
func (c Header) Fit() (answer *sweep.Fit, err error) {
	if !c.IsFit() || !c.Study.Final {
		return nil, nil
	}
	err = json.Unmarshal(c.Study.State, &answer)
	return answer, err
}
