//go:build integration && unix

package charts

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestRenderedPodsRunASweep(t *testing.T) {
	k, temporal, s3 := testbed.StartKubernetes(t), testbed.StartTemporal(t), testbed.StartS3(t)
	k.Kubectl(t, "create", "secret", "generic", "s3", "--from-env-file", testbed.WriteFile(t, t.TempDir(), "env", strings.Join(s3.Env(), "\n")))
	k.Install(t, "mesosweep", fmt.Sprintf(`
temporal: {address: %q, taskQueue: lab}
store: {url: %q, endpoint: %q, credentialsSecret: s3}
starter: {enabled: true, resultsClaim: results}
`, temporal.Address, s3.URL("lab"), s3.Endpoint), withCampaign(t, "n: 500\nk: 100\nkj: [2, 5]\nduration: 2s\nwarmup: 0.5s\nsegment: 0.5s\n"))

	pods := map[string]*testbed.Pod{"sfp": k.Pod(t, "deployment/mesosweep-light"), "snn": k.Pod(t, "deployment/mesosweep-heavy")}
	workers := []*testbed.Process{pods["sfp"].Start(t), pods["snn"].Start(t)}
	starter := k.Pod(t, onlyJob(t, k, "mesosweep"))
	if status := starter.Start(t).Wait(); status != 0 {
		t.Fatalf("the starter exited with status %d", status)
	}

	rows, err := csv.NewReader(strings.NewReader(read(t, filepath.Join(flagValue(t, starter, "out"), "summary.csv")))).ReadAll()
	if err != nil || len(rows) != 3 {
		t.Fatalf("summary.csv: %v, %v", rows, err)
	}
	for _, row := range rows[1:] {
		expect(t, "the status", row[slices.Index(rows[0], "status")], "done")
		expect(t, "n", row[slices.Index(rows[0], "n")], "500")
	}
	// What `kubectl exec` runs has the container's variables, but not its arguments.
	exec := testbed.Command{Path: testbed.Binary(t, "starter"), Args: []string{"list", "--json"}, Env: pods["sfp"].Env}
	var campaigns []struct{ Name, Status string }
	if err := json.Unmarshal([]byte(testbed.Run(t, exec)), &campaigns); err != nil || fmt.Sprint(campaigns) != "[{mesosweep done}]" {
		t.Errorf("the campaigns seen from a worker's pod are %v: %v", campaigns, err)
	}
	for engine, pod := range pods {
		metrics, err := testbed.Fetch(pod.URL + "/metrics")
		if err != nil || !strings.Contains(metrics, fmt.Sprintf("mesosweep_simulated_seconds_total{engine=%q}", engine)) {
			t.Errorf("the worker for %s does not report having run it: %v", engine, err)
		}
	}
	for _, worker := range workers {
		expect(t, "a worker's status after SIGTERM", worker.Stop(), 0)
		for line := range strings.Lines(worker.Stderr()) {
			if !json.Valid([]byte(line)) || strings.Contains(line, s3.SecretKey) {
				t.Errorf("a log line is not JSON, or holds the secret: %s", line)
			}
		}
	}
}
