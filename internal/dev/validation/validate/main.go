// Command validate prints the accuracy table as Markdown, and exits with 1 if a row misses its limit.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/validation"
)

func main() {
	options := validation.Options{Done: func(check string, took time.Duration) {
		fmt.Fprintf(os.Stderr, "%s took %.1f s\n", check, took.Seconds())
	}}
	flag.BoolVar(&options.Short, "short", false, "briefer runs, with limits widened by their noise")
	flag.Func("run", "run only the checks whose names match this `pattern`", func(pattern string) (err error) {
		options.Only, err = regexp.Compile(pattern)
		if names := validation.Names(); err == nil && !slices.ContainsFunc(names, options.Only.MatchString) {
			err = fmt.Errorf("it matches none of %s", strings.Join(names, ", "))
		}
		return err
	})
	flag.Parse()

	rows := validation.Run(context.Background(), options)
	if err := validation.WriteTable(os.Stdout, rows); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	if slices.ContainsFunc(rows, func(row validation.Row) bool { return !row.Pass }) {
		os.Exit(1)
	}
}
