//go:build integration && pods && linux

package e2e

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// The heavy worker believes in more memory than its limit allows, so that a point can get it killed.
const podValues = `
image: {repository: localhost/mesosweep, tag: test, pullPolicy: Never}
temporal: {address: %q, taskQueue: %s}
store: {url: %q, endpoint: "http://%s", credentialsSecret: s3}
workers:
  light: {replicas: 1, resources: {requests: {cpu: 100m, memory: 500Mi}, limits: {memory: 500Mi}}}
  heavy: {replicas: 1, resources: {requests: {cpu: 100m, memory: 400Mi}, limits: {memory: 400Mi}}, extraArgs: [--memory=100GiB]}
starter: {enabled: true, resources: {requests: {cpu: 100m, memory: 500Mi}, limits: {memory: 500Mi}}}
`

// release is the chart, installed on a real node.
type release struct {
	tenant
	*testbed.Kubernetes
	values string
}

func (r release) kubectl(line string, more ...string) string {
	r.t.Helper()
	return strings.TrimSpace(r.Kubectl(r.t, append(strings.Fields(line), more...)...))
}

func (r release) install(campaign string, flags ...string) {
	r.t.Helper()
	r.Install(r.t, "mesosweep", r.values, append(flags, "--set-file=starter.campaign="+testbed.WriteFile(r.t, r.dir, "campaign.yaml", campaign))...)
}

// awaitLog returns the name of a component's pod, other than the one given, once it has logged a text.
func (r release) awaitLog(component, text, other string) (pod string) {
	r.t.Helper()
	testbed.Eventually(r.t, component+" to log "+text, func() error {
		time.Sleep(time.Second) // each try costs processes
		for pod = range strings.FieldsSeq(r.kubectl("get pods --output=jsonpath={.items[*].metadata.name} --selector=app.kubernetes.io/component=" + component)) {
			logs := testbed.Start(r.t, r.Command(r.t, "kubectl", "logs", pod))
			if logs.Wait(); pod != other && strings.Contains(logs.Stdout(), text) {
				return nil
			}
		}
		return errors.New(r.kubectl("get pods,events"))
	})
	return pod
}

func TestRealPods(t *testing.T) {
	r := release{Kubernetes: testbed.StartKubernetes(t)}
	startNode(t, r.Kubernetes)
	buildProject(t, "localhost/mesosweep:test")
	r.tenant = newSite(t).newTenant(t)
	r.values = fmt.Sprintf(podValues, expose(t, r.temporal.Address), r.prefix, r.s3.URL(r.prefix), expose(t, strings.TrimPrefix(r.s3.Endpoint, "http://")))
	r.kubectl("create secret generic s3 --from-env-file", testbed.WriteFile(t, r.dir, "secret", strings.Join(r.s3.Env(), "\n")))

	// No checkpoint falls due, so each new pod resumes from that of the one before.
	const campaign = "name: pods\nkj: 2\nn: 4000\nk: 100\nwarmup: 0.1\nsegment: 0.25\ncheckpoint-every: 1000\nduration: "
	r.install(campaign + "1e5s\n")
	pod := r.awaitLog("heavy", `"msg":"simulating"`, "")
	r.kubectl("delete pod", pod)
	pod = r.awaitLog("heavy", `"msg":"resuming"`, pod)
	eviction := testbed.WriteFile(t, r.dir, "eviction.json", fmt.Sprintf(`{"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": %q}}`, pod))
	r.kubectl("create --raw /api/v1/namespaces/default/pods/"+pod+"/eviction --filename", eviction)
	pod = r.awaitLog("heavy", `"msg":"resuming"`, pod)
	r.install(campaign+"1e5s\n", "--set=podAnnotations.upgraded=once")
	r.awaitLog("heavy", `"msg":"resuming"`, pod)
	mentions(t, r.kubectl("exec deployment/mesosweep-light -- starter status pods"), "running")

	// The next revision ends a little beyond the last checkpoint, so its bytes come from all four pods.
	r.kubectl("delete jobs --all --cascade=foreground")
	r.kubectl("exec deployment/mesosweep-light -- starter cancel pods")
	var reached float64
	for _, step := range regexp.MustCompile(`"at_s":([\d.]+)`).FindAllStringSubmatch(r.kubectl("logs deployment/mesosweep-heavy"), -1) {
		reached, _ = strconv.ParseFloat(step[1], 64) // the pattern admits only numbers
	}
	finite := campaign + fmt.Sprintln(int(reached)+2)
	r.install(finite, "--set=podAnnotations.upgraded=once")
	r.awaitLog("starter", "1 of 1 point done", "")
	r.run("report pods --out out")
	r.expectResults(undisturbed(t, "sweep --out out --config "+r.path("campaign.yaml")))

	r.install("name: memory\nengines: snn\nn: [1e6, 1000]\nk: 500\nduration: 1\nwarmup: 0.1\nsegment: 0.25\nheartbeat-every: 2\n", "--set=podAnnotations.upgraded=once")
	starter := r.awaitLog("starter", "the worker died", "")
	r.kubectl("wait --for=condition=Failed --timeout=7m jobs --all")
	mentions(t, r.kubectl("logs", starter), "killed its worker 3 times", "1 of 2 points done, 1 failed")
	mentions(t, r.kubectl("get pods --output=json --selector=app.kubernetes.io/component=heavy"), "OOMKilled")
	r.awaitOpenWorkflows(0)
}
