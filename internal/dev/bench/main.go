//go:build linux

// Bench times both engines beside Brian2's C++ mode, and prints the tables of the performance page.
package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/portable"
)

//go:embed brian.py
var brianScript string

func main() {
	python := flag.String("python", "python3", "a Python that has Brian2")
	only := flag.String("measure", "", "make one measurement, and print it as JSON")
	chosen := regexp.MustCompile("")
	flag.TextVar(chosen, "run", chosen, "time only the networks (paper, brunel, coba, cuba, adapting, microcircuit, decision, memory) and the parts (full, scaling) that match this `pattern`")
	flag.Parse()
	if *only != "" {
		check(json.NewEncoder(os.Stdout).Encode(measurements()[*only]()))
		return
	}
	fmt.Println("| network | engine | Brian2 | ours | speed over Brian2's | the same without AVX2 | Brian2's rate and ours |\n|---|---|---|---|---|---|---|")
	for _, b := range benchmarks() {
		if chosen.MatchString(b.name) {
			compare(b, *python)
		}
	}
	fmt.Println("\n| | time | figure |\n|---|---|---|")
	if chosen.MatchString("full") {
		printFullMicrocircuit()
	}
	if chosen.MatchString("scaling") {
		printScaling()
	}
}

func compare(b benchmark, python string) {
	brian, err := timeBrian(python, b)
	if err != nil {
		fmt.Fprintf(os.Stderr, "Brian2 did not run with %s: %v\n`task peer` installs it\n", python, err)
		os.Exit(1)
	}
	snn, plain := ours("snn/"+b.name), ours("snn/"+b.name, "GODEBUG=cpu.avx2=off")
	fmt.Printf("| %s | SNN | %s | %s | %s | %s | %s and %s Hz |\n", b.title,
		ms(brian.CPU), ms(snn.CPU), digits(brian.CPU/snn.CPU), digits(brian.CPU/plain.CPU), digits(brian.Rate), digits(snn.Rate))
	if b.withSFP {
		sfp := ours("sfp/" + b.name)
		fmt.Printf("| | SFP | | %s | %s | | |\n", ms(sfp.CPU), digits(brian.CPU/sfp.CPU))
	}
}

func timeBrian(python string, b benchmark) (f figures, err error) {
	cmd := exec.Command(python, "-c", brianScript, b.name, fmt.Sprint(b.seconds))
	cmd.Stdin, cmd.Stderr = bytes.NewReader(must(json.Marshal(b.network))), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return f, err
	}
	return f, json.Unmarshal(out, &f)
}

// ours makes a measurement in a new process, with the given additions to its environment.
func ours(name string, environment ...string) (f figures) {
	cmd := exec.Command(must(os.Executable()), "-measure", name)
	cmd.Env, cmd.Stderr = append(os.Environ(), environment...), os.Stderr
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

func printFullMicrocircuit() {
	tenth, full, sfp := ours("snn/microcircuit"), ours("snn-full"), ours("sfp-full")
	row("full microcircuit, SNN", ms(full.CPU), full.CPU/full.Events/(tenth.CPU/tenth.Events), "times the tenth's cost per synaptic event")
	row("its peak memory", "", full.PeakBytes/full.Synapses, "bytes per synapse")
	row("on two threads", ms(full.TwoThreads), full.Wall/full.TwoThreads, "times as fast as on one")
	row("building it", ms(full.Build), full.Build/full.CPU, "simulated seconds")
	row("full microcircuit, SFP", ms(sfp.CPU), full.CPU/sfp.CPU, "times as fast as the SNN")
}

// printScaling concerns the paper's network.
func printScaling() {
	const longerTrace = 4 * 2000 * 9000 // the bytes by which the long run's trace exceeds the short one's
	snn, large, sfp, lanes := ours("snn/paper"), ours("snn-large"), ours("sfp/paper"), ours("sfp-replicas")
	row("SFP, each of 8 replicas", ms(lanes.CPU), sfp.CPU/lanes.CPU, "times as fast as a single run")
	row("SNN, N = 10⁵", ms(large.CPU), large.CPU/10/snn.CPU, "times the cost per neuron at 10⁴")
	row("its peak memory", "", large.PeakBytes/large.Synapses, "bytes per synapse")
	row("on two threads", ms(large.TwoThreads), large.Wall/large.TwoThreads, "times as fast as on one")
	row("building it, or restoring it from a checkpoint", ms(large.Build), large.Build/large.CPU, "simulated seconds")
	table, theory := ours("eta-table"), ours("spectrum")
	row("eta table of the default sweep", ms(table.CPU), table.CPU/snn.CPU, "seconds of the SNN")
	row("spectrum at 1,000 frequencies", ms(theory.CPU), theory.CPU/snn.CPU, "seconds of the SNN")
	short, long := ours("short-run"), ours("long-run")
	row("SFP run of 10,000 s", ms(long.CPU), long.CPU/short.CPU, "times that of 1,000 s")
	row("its further memory", "", (long.PeakBytes-short.PeakBytes)/longerTrace, "times its further trace")
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
