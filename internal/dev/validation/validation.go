// Package validation measures the accuracy of theory and both engines, at their default numerics,
// against exact results, against other simulators and against each other.
package validation

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// Row is one line of the accuracy table.
type Row struct {
	Check    string // the name that selects it
	Name     string
	Measured string
	Limit    string // empty for a figure that is only stated
	Pass     bool
}

// Options choose what runs.
type Options struct {
	Only *regexp.Regexp // matches the names of checks; nil runs all
	// Short makes the runs briefer and the networks smaller, and widens each limit by a bounded allowance for noise.
	Short bool
	// Done, if set, is called as each check ends, possibly by several goroutines at once.
	Done func(check string, took time.Duration)
}

// check makes some rows of the table.
type check struct {
	name string
	run  func(v *validator)
}

func checks() []check {
	return slices.Concat(theoryChecks(), etaChecks(), stationaryChecks(), dynamicChecks(), networkChecks(), spikingChecks(), whiteChecks(), closureChecks(),
		circuitChecks(), verdictChecks(), fitChecks(), []check{{"random-models", randomModels}, {"random-features/white", whiteFeatures}, {"random-features", randomFeatures}},
		onlyInFull([]check{{"random-synapses", randomSynapses}, {"regions", regionsAgree}}))
}

// Names lists the checks in the order of the table.
func Names() []string {
	var names []string
	for _, c := range checks() {
		names = append(names, c.name)
	}
	return names
}

// Run makes the table, with one check on each core. A check that cannot run gives a failed row.
func Run(ctx context.Context, o Options) []Row {
	chosen := slices.DeleteFunc(checks(), func(c check) bool { return o.Only != nil && !o.Only.MatchString(c.name) })
	rows := make([][]Row, len(chosen))
	runs := &runCache{}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range chosen {
		group.Go(func() error {
			start := time.Now()
			v := &validator{ctx: ctx, short: o.Short, check: c.name, runs: runs}
			v.attempt("the check runs", func() { c.run(v) })
			rows[i] = v.rows
			if o.Done != nil {
				o.Done(c.name, time.Since(start))
			}
			return nil
		})
	}
	_ = group.Wait() // failures are rows
	return slices.Concat(rows...)
}

// WriteTable writes the rows as Markdown.
func WriteTable(w io.Writer, rows []Row) error {
	var table strings.Builder
	table.WriteString("| check | what | measured | limit | result |\n|---|---|---|---|---|\n")
	cell := strings.NewReplacer("|", `\|`, "\n", " ").Replace
	for _, row := range rows {
		outcome := "pass"
		if !row.Pass {
			outcome = "**FAIL**"
		} else if row.Limit == "" {
			outcome = "stated"
		}
		fmt.Fprintf(&table, "| %s | %s | %s | %s | %s |\n", row.Check, cell(row.Name), cell(row.Measured), cell(row.Limit), outcome)
	}
	_, err := io.WriteString(w, table.String())
	return err
}
