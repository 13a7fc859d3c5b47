// Starter runs sweeps, single simulations and theory. See `starter --help`.
package main

import (
	"context"
	"log/slog"
	"os"

	"github.com/mesosweep/mesosweep/internal/cli"
	"github.com/mesosweep/mesosweep/internal/temporal/embedded"
)

func main() {
	embed := func(ctx context.Context, dataDir, databaseDir string, logger *slog.Logger) (cli.Host, error) {
		return embedded.Open(ctx, dataDir, databaseDir, logger)
	}
	os.Exit(cli.Starter(cli.UntilSignal(), os.Args[1:], os.Stdout, os.Stderr, embed))
}
