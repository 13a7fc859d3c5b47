package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// keepsWhiteClosure reports whether a sweep was stored when the white closure was the only one. It then
// goes on with that one unless the user names another, because a default must not discard finished work.
func (in invocation) keepsWhiteClosure(ctx context.Context, c sweep.Campaign) (bool, error) {
	isMatched := func(p sweep.Point) bool { return p.Recipe.Closure != "" }
	if in.Given(param.Closure.Name) || !slices.ContainsFunc(c.Points, isMatched) {
		return false, nil
	}
	st, err := in.openStore(ctx)
	if err != nil {
		return false, err
	}
	name := store.NewCatalog(underWhiteClosure(c)).Name
	revisions, err := st.History(ctx, name)
	if errors.Is(err, store.ErrNoCampaign) || store.IsLost(err) {
		return false, nil
	}
	if err != nil || revisions[len(revisions)-1].ClosureChosen {
		return false, err
	}
	in.say("campaign %s was begun with the white closure, and goes on with it: --closure auto would correct theory and the SFP", quoted(name))
	return true, nil
}

func underWhiteClosure(c sweep.Campaign) sweep.Campaign {
	c.Points = slices.Clone(c.Points)
	for i := range c.Points {
		c.Points[i].Recipe.Closure = ""
	}
	return c
}
