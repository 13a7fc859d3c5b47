//go:build unix

package worker

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/param"
)

func TestEndpoints(t *testing.T) {
	var ready atomic.Bool
	address, metrics := testbed.FreeAddress(t), newMetrics()
	server, err := serveProbes(address, metrics, func() error {
		if !ready.Load() {
			return errors.New("no store yet")
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	expect := func(path string, ok bool, texts ...string) {
		t.Helper()
		body, err := testbed.Fetch("http://" + address + path)
		for _, text := range texts {
			if (err == nil) != ok || !strings.Contains(body, text+"\n") {
				t.Errorf("%s: want %q, got %v:\n%s", path, text, err, body)
			}
		}
	}

	expect("/healthz", true, "ok")
	expect("/readyz", false, "no store yet")
	ready.Store(true)
	expect("/readyz", true, "ok")

	metrics.Task("snn")
	for _, err := range []error{nil, nil, context.Canceled, errors.New("fault")} {
		metrics.Task("sfp")(err)
	}
	metrics.Simulated("sfp", 2.5)
	metrics.Checkpoint(300)
	expect("/metrics", true, `mesosweep_tasks_running{kind="snn"} 1`, `mesosweep_tasks_running{kind="sfp"} 0`,
		`mesosweep_tasks_total{kind="sfp",outcome="done"} 2`, `mesosweep_tasks_total{kind="sfp",outcome="interrupted"} 1`,
		`mesosweep_tasks_total{kind="sfp",outcome="failed"} 1`, `mesosweep_task_duration_seconds_count{kind="sfp"} 4`,
		`mesosweep_simulated_seconds_total{engine="sfp"} 2.5`, "mesosweep_checkpoints_total 1", "mesosweep_checkpoint_bytes_total 300")

	if _, err := serveProbes(address, nil, nil); err == nil || !strings.Contains(err.Error(), "--listen") {
		t.Errorf("a taken port gave %v", err)
	}
}

func TestBadAddress(t *testing.T) {
	var bad *param.Error
	if _, err := serveProbes("9090", nil, nil); !errors.As(err, &bad) {
		t.Errorf("got %v", err)
	}
}
