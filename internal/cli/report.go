package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
)

func (p *program) report() *cobra.Command {
	return p.command(&cobra.Command{
		Use:     "report NAME",
		Short:   "Export a campaign from the store alone, finished or not",
		Example: "  starter report size --out size-so-far --export spectra",
		Args:    oneName,
	}, campaignScope, func(ctx context.Context, in invocation) error {
		c, err := in.openCampaign(ctx)
		if err != nil {
			return err
		}
		out := in.newOutput(c.Catalog)
		out.Store = c.st
		err = out.write(ctx, func(sink report.Sink) error { return export.RenderReport(ctx, c.st, c.Catalog, "", sink) })
		if store.IsLost(err) {
			_ = c.st.RequestRepair(ctx, c.Header) // without the mark, resume finds the damage when it exports
			return fmt.Errorf("%w: `starter resume %s` recomputes it", err, quoted(c.Name))
		}
		if err != nil {
			return err
		}
		err = out.print()
		if out.pending() > 0 {
			in.say("%d of %s have no result yet", out.pending(), count(c.Points, "point"))
		}
		if errors.Is(err, errFailedPoints) {
			return nil // the report is whole, and lists them
		}
		return err
	})
}
