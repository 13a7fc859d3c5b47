//go:build integration && unix

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// forecast is the sum of a dry run's rows.
type forecast struct {
	CPU     float64 `json:"cpu_s"`
	Memory  float64 `json:"memory_mb"`
	Storage float64 `json:"storage_mb"`
	Export  float64 `json:"export_mb"`
}

func (u user) forecast(line string) (total forecast) {
	u.t.Helper()
	starter := u.start(line + " --dry-run")
	u.finish(starter, 0)
	var rows []forecast
	must(u.t, json.Unmarshal([]byte(starter.Stdout()), &rows))
	for _, r := range rows {
		total = forecast{total.CPU + r.CPU, max(total.Memory, r.Memory), total.Storage + r.Storage, total.Export + r.Export}
	}
	return total
}

func (u user) megabytes(dir string) (total float64) {
	u.t.Helper()
	for _, name := range u.files(dir) {
		info, err := os.Stat(u.path(dir + "/" + name))
		must(u.t, err)
		total += float64(info.Size()) / 1e6
	}
	return total
}

// chain returns a network file of populations that each excite the next.
func chain(populations int) string {
	var names, links []string
	for i := range populations {
		names = append(names, fmt.Sprintf("{name: P%d}", i))
		links = append(links, fmt.Sprintf("{from: P%d, to: P%d, k: 100, j: 0.03}", i, (i+1)%populations))
	}
	return fmt.Sprintf("populations: [%s]\nprojections: [%s]\n", strings.Join(names, ", "), strings.Join(links, ", "))
}

// BenchmarkResources runs a usual campaign, and ones that are ten times as large in one respect. A worker
// of its own runs each, with the --memory that the dry run gives. Every figure is the measured value over
// the expected one. Give -benchtime 1x.
func BenchmarkResources(b *testing.B) {
	temporal := testbed.StartTemporal(b)
	const sfp, snn = "sweep --engines sfp --duration 100 ", "sweep --engines snn --duration 100 --k 10 --kj 1 "
	for _, c := range []struct{ name, line string }{
		{"usual", sfp},
		{"duration", sfp + "--duration 1000"},
		{"segment", sfp + "--segment 40"},
		{"replicas", sfp + "--replicas 10"},
		{"populations", sfp + "--network chain.yaml"},
		{"points", sfp + "--kj 1:10:1"},
		{"usual-spikes", snn + "--record-spikes 100"},
		{"spikes", snn + "--record-spikes 1000"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				u := newUser(b, "MESOSWEEP_TEMPORAL="+temporal.Address, "MESOSWEEP_TASK_QUEUE="+c.name)
				testbed.WriteFile(b, u.dir, "chain.yaml", chain(10))
				expected := u.forecast(c.line)
				worker := u.worker(fmt.Sprintf("--memory %.0fMB", 1.05*expected.Memory)) // the dry run rounds to two digits
				starter := u.start(c.line + " --out out --threads 1").WaitWithin(time.Hour)
				worker.Signal(syscall.SIGTERM)
				served := worker.WaitWithin(time.Minute)
				if !starter.Success() {
					b.Fatal("the starter:", starter)
				}
				cpu := (starter.UserTime() + starter.SystemTime() + served.UserTime() + served.SystemTime()).Seconds()
				peak := peakMemory(served.SysUsage().(*syscall.Rusage)) * (1 << 20) / 1e6
				b.ReportMetric(cpu, "cpu-s")
				b.ReportMetric(peak, "peak-MB")
				b.ReportMetric(cpu/expected.CPU, "cpu-ratio")
				b.ReportMetric(peak/expected.Memory, "memory-ratio")
				b.ReportMetric(u.megabytes("data/store")/expected.Storage, "storage-ratio")
				b.ReportMetric(u.megabytes("out")/expected.Export, "export-ratio")
			}
		})
	}
}
