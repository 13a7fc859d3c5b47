//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"runtime"
	"syscall"
	"testing"
	"time"
)

// The benchmarks run one campaign for each figure: give -benchtime 1x, on an idle machine.

// cost is what a campaign took.
type cost struct {
	wall, cpu  float64 // s, of the starter
	memory     float64 // MiB, at the starter's peak
	simulating float64 // core seconds within the engines, by the manifest
}

func (u user) measure(line string) cost {
	u.t.Helper()
	began := time.Now()
	ended := u.start(line + " --out out").WaitWithin(10 * time.Hour)
	c := cost{wall: time.Since(began).Seconds(), cpu: (ended.UserTime() + ended.SystemTime()).Seconds(), memory: peakMemory(ended.SysUsage().(*syscall.Rusage))}
	if !ended.Success() {
		u.t.Fatal("the starter:", ended)
	}
	var manifest struct {
		Points []struct {
			Runs []struct {
				CoreSeconds float64 `json:"core_seconds"`
			}
		}
	}
	must(u.t, json.Unmarshal([]byte(u.read("out/manifest.json")), &manifest))
	for _, point := range manifest.Points {
		for _, run := range point.Runs {
			c.simulating += run.CoreSeconds
		}
	}
	return c
}

func peakMemory(usage *syscall.Rusage) float64 {
	if runtime.GOOS == "darwin" {
		return float64(usage.Maxrss) / (1 << 20)
	}
	return float64(usage.Maxrss) / (1 << 10)
}

func shortPoints(n int) string {
	return fmt.Sprintf("sweep --engines sfp --duration 1 --warmup 0.1 --segment 0.25 --kj 1:5.5:0.5 --seed 1:%d:1", n/10)
}

// oneSecondPoints returns a sweep of the paper's network in which each point simulates for a second.
func oneSecondPoints(b *testing.B, engines string, n int) string {
	sweep := "sweep --warmup 0.1 --duration %.2f --seed 1:%d:1 --segment 1 --engines " + engines
	duration := 3.0
	for range 3 { // more than once, since setting an engine up is a fixed cost
		duration *= 2 / newUser(b).measure(fmt.Sprintf(sweep, duration, 2)+" --threads 1").simulating
	}
	return fmt.Sprintf(sweep, duration, n)
}

// The target: from 1,000 to 10,000 points, time per point within 1.3 times and memory within 2.
func BenchmarkShortPoints(b *testing.B) {
	costs := map[int]cost{}
	for _, n := range []int{200, 1000, 10000} {
		b.Run(fmt.Sprint("points=", n), func(b *testing.B) {
			for b.Loop() {
				costs[n] = newUser(b).measure(shortPoints(n))
			}
			c := costs[n]
			b.ReportMetric(1000*c.wall/float64(n), "ms/point")
			b.ReportMetric(1000*c.cpu/float64(n), "cpu-ms/point")
			b.ReportMetric(c.memory, "peak-MiB")
			if base, ran := costs[n/10]; ran {
				b.ReportMetric(c.wall/base.wall/10, "time-ratio")
				b.ReportMetric(c.memory/base.memory, "memory-ratio")
			}
		})
	}
}

// The target: at least 90% of the cores' time goes to simulation. In a second the SFP alone makes a
// trace some hundred times as long as the SNN's, which must be stored, analysed and exported.
func BenchmarkOneSecondPoints(b *testing.B) {
	cores := runtime.GOMAXPROCS(0)
	points := 50 * cores
	for _, engines := range []string{"sfp,snn", "sfp"} {
		b.Run(engines, func(b *testing.B) {
			sweep := oneSecondPoints(b, engines, points)
			var c cost
			for b.Loop() {
				c = newUser(b).measure(sweep)
			}
			b.ReportMetric(c.simulating/float64(points), "simulating-s/point")
			b.ReportMetric(100*c.simulating/(c.wall*float64(cores)), "%-simulating")
		})
	}
}
