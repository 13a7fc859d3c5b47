//go:build linux

// Bench times both engines beside Brian2's C++ mode, and prints the table of the performance page.
package main

import (
	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/portable"
)

//go:embed brian.py
var brianScript string

func main() {
	python := flag.String("python", "python3", "a Python that has Brian2")
	pure := flag.String("pure", "", "this program, built with -tags purego")
	only := flag.String("measure", "", "make one measurement, and print it as JSON")
	flag.Parse()
	if *only != "" {
		check(json.NewEncoder(os.Stdout).Encode(measurements[*only]()))
		return
	}
	brian, err := timeBrian(*python)
	if err != nil {
		fmt.Fprintf(os.Stderr, "Brian2 did not run with %s: %v\n`task peer` installs it\n", *python, err)
		os.Exit(1)
	}
	printTable(brian, *pure)
}

func timeBrian(python string) (float64, error) {
	cmd := exec.Command(python, "-c", brianScript)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return 0, err
	}
	lines := strings.Fields(string(out))
	return strconv.ParseFloat(lines[len(lines)-1], 64)
}

func measureWith(program, name string) (f figures) {
	cmd := exec.Command(program, "-measure", name)
	cmd.Stderr = os.Stderr
	check(json.Unmarshal(must(cmd.Output()), &f))
	return f
}

func row(what, measured string, figure float64, unit string) {
	fmt.Printf("| %s | %s | %s %s |\n", what, measured, digits(figure), unit)
}

func digits(x float64) string {
	return strconv.FormatFloat(portable.Significant(x, 3), 'f', -1, 64)
}

func ms(seconds float64) string { return digits(1000*seconds) + " ms" }

func printTable(brian float64, pure string) {
	const (
		faster   = "times Brian2"
		synapses = 1e5 * 1000
		// longerTrace is the bytes by which the long run's trace exceeds the short one's.
		longerTrace = 4 * 2000 * 9000
	)
	self := must(os.Executable())
	ours := func(name string) figures { return measureWith(self, name) }
	fmt.Printf("| | time | figure |\n|---|---|---|\n| Brian2, N = 10⁴ | %s | |\n", ms(brian))
	snn, sfp, lanes := ours("snn"), ours("sfp"), ours("sfp-replicas")
	row("SNN, N = 10⁴", ms(snn.CPU), brian/snn.CPU, faster)
	row("SFP, one run", ms(sfp.CPU), brian/sfp.CPU, faster)
	row("SFP, each of 8 replicas", ms(lanes.CPU), brian/lanes.CPU, faster)
	if pure != "" {
		for _, r := range [][2]string{{"SNN", "snn"}, {"SFP, one run", "sfp"}, {"SFP, each of 8 replicas", "sfp-replicas"}} {
			f := measureWith(pure, r[1])
			row("pure Go: "+r[0], ms(f.CPU), brian/f.CPU, faster)
		}
	}
	large, threads := ours("snn-large"), ours("snn-threads")
	row("SNN, N = 10⁵", ms(large.CPU), large.CPU/10/snn.CPU, "times the cost per neuron at 10⁴")
	row("SNN, N = 10⁵, peak memory", "", (large.PeakBytes-ours("idle").PeakBytes)/synapses, "bytes per synapse")
	row("SNN, N = 10⁵, two threads", ms(threads.Wall), large.Wall/threads.Wall, "times one thread")
	for i, f := range []figures{snn, large} {
		size := []string{"10⁴", "10⁵"}[i]
		row("building, N = "+size, ms(f.Build), f.Build/f.CPU, "simulated seconds")
		row("restoring, N = "+size, ms(f.Restore), f.Restore/f.CPU, "simulated seconds")
	}
	table, theory := ours("eta-table"), ours("spectrum")
	row("eta table of the default sweep", ms(table.CPU), table.CPU/brian, "of Brian2's second")
	row("spectrum at 1,000 frequencies", ms(theory.CPU), theory.CPU/brian, "of Brian2's second")
	short, long := ours("short-run"), ours("long-run")
	row("SFP run of 10,000 s", ms(long.CPU), long.CPU/short.CPU, "times that of 1,000 s")
	row("its further memory", "", (long.PeakBytes-short.PeakBytes)/longerTrace, "times its further trace")
}
