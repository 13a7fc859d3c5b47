//go:build linux

// Bench times both engines beside Brian2's C++ mode, and prints the table of the performance page.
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
)

//go:embed brian.py
var brianScript string

var (
	python    = flag.String("python", "python3", "a Python that has Brian2")
	starter   = flag.String("starter", "bin/starter", "the program whose whole commands are timed")
	multiArea = flag.String("multi-area", "", "the network `file` of the multi-area model's ground state, which adds its rows")
)

func main() {
	only := flag.String("measure", "", "make one measurement, and print it as JSON")
	chosen := regexp.MustCompile("")
	flag.TextVar(chosen, "run", chosen,
		"time only the networks (paper, brunel, synchrony, coba, cuba, adapting, microcircuit, decision, memory) and the parts (full, cortex, areas, scaling) that match this `pattern`")
	flag.Parse()
	if *only != "" {
		check(json.NewEncoder(os.Stdout).Encode(measurements()[*only]()))
		return
	}
	t := newTable()
	for _, b := range benchmarks() {
		if chosen.MatchString(b.name) {
			t.compare(b)
		}
	}
	for _, part := range []struct {
		name string
		add  func()
	}{{"full", t.addMicrocircuit}, {"cortex", t.addCortex}, {"areas", t.addAreas}, {"scaling", t.addScaling}} {
		if chosen.MatchString(part.name) {
			part.add()
		}
	}
}

func timeBrian(b benchmark) (f figures) {
	cmd := exec.Command(*python, "-c", brianScript, b.name, fmt.Sprint(b.seconds))
	cmd.Stdin, cmd.Stderr = bytes.NewReader(must(json.Marshal(b.network))), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		fmt.Fprintf(os.Stderr, "Brian2 did not run with %s: %v\n`task peer` installs it\n", *python, err)
		os.Exit(1)
	}
	check(json.Unmarshal(out, &f))
	return f
}

// ours makes a measurement in a new process, with the given additions to its environment.
func ours(name string, environment ...string) (f figures) {
	cmd := exec.Command(must(os.Executable()), "-measure", name, "-multi-area", *multiArea)
	cmd.Env, cmd.Stderr = append(os.Environ(), environment...), os.Stderr
	check(json.Unmarshal(must(cmd.Output()), &f))
	return f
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
