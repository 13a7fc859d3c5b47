// Worker serves a Temporal cluster with mesosweep's workflows and activities. See `worker --help`.
package main

import (
	"os"

	"github.com/mesosweep/mesosweep/internal/cli"
)

func main() {
	os.Exit(cli.Worker(cli.UntilSignal(), os.Args[1:], os.Stdout, os.Stderr))
}
