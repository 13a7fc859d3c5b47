//go:build integration && unix

// Package charts tests the Helm chart against a real API server.
package charts

import (
	"crypto/tls"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	batch "k8s.io/api/batch/v1"
	policy "k8s.io/api/policy/v1"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

const minimal = `
temporal: {address: "temporal.invalid:7233"}
store: {url: "s3://sweeps/lab", endpoint: "https://s3.invalid"}
`

const everything = `
image: {repository: lab/mesosweep, tag: "1.2", pullSecrets: [pull]}
temporal:
  address: temporal.invalid:7233
  namespace: lab
  taskQueue: trial
  tls: true
  serverName: frontend.invalid
  caSecret: {name: tls, key: tls.crt}
  clientCertSecret: tls
  apiKeySecret: {name: keys}
store:
  url: s3://sweeps/lab
  endpoint: https://s3.invalid
  region: lab-1
  pathStyle: true
  instanceRole: true
  credentialsSecret: keys
  caSecret: {name: tls, key: tls.crt}
workers:
  heavy:
    resources: {requests: {cpu: 7500m, memory: 10Gi}, limits: {memory: 10Gi}}
    autoscaling: {enabled: true, maxReplicas: 40}
    nodeSelector: {pool: large}
    tolerations: [{key: spot, operator: Exists}]
    priorityClassName: low
    extraArgs: [--verbose]
shutdownTimeoutSeconds: 200
disruptionBudget: {maxUnavailable: 25%}
serviceAccount: {annotations: {role: sweeper}}
podLabels: {team: theory}
podAnnotations: {note: "a: b"}
extraEnv: [{name: TZ, value: UTC}]
starter: {enabled: true, resultsClaim: results, files: {points.csv: "kj\n5\n"}}
`

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func expectAll(t *testing.T, got []string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among %q", want, got)
		}
	}
}

func withCampaign(t *testing.T, campaign string) string {
	return "--set-file=starter.campaign=" + testbed.WriteFile(t, t.TempDir(), "campaign.yaml", campaign)
}

// onlyJob returns the release's Job as job/NAME.
func onlyJob(t *testing.T, k *testbed.Kubernetes, release string) string {
	t.Helper()
	jobs := strings.Fields(k.Kubectl(t, "get", "jobs", "--output=name", "--selector=app.kubernetes.io/instance="+release))
	if len(jobs) != 1 {
		t.Fatalf("jobs: %q", jobs)
	}
	return jobs[0]
}

// flagValue returns what follows --NAME= in the pod's arguments.
func flagValue(t *testing.T, pod *testbed.Pod, name string) string {
	t.Helper()
	for _, arg := range pod.Args {
		if value, found := strings.CutPrefix(arg, "--"+name+"="); found {
			return value
		}
	}
	t.Fatalf("no --%s in %q", name, pod.Args)
	return ""
}

func read(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestInstall(t *testing.T) {
	k := testbed.StartKubernetes(t)
	// From here on, the server warns of any workload that breaks the strictest security standard.
	k.Kubectl(t, "label", "namespace", "default", "pod-security.kubernetes.io/warn=restricted")

	t.Run("defaults", func(t *testing.T) { testDefaults(t, k) })
	t.Run("every option", func(t *testing.T) { testEveryOption(t, k) })
	t.Run("a folder store and the longest name", func(t *testing.T) {
		release := strings.Repeat("r", 53)
		values := `{temporal: {address: "temporal.invalid"}, store: {existingClaim: shared}, starter: {enabled: true, detach: true}}`
		expect(t, "helm's warning", k.Install(t, release, values, withCampaign(t, "kj: 5\n")), "")
		pod := k.Pod(t, onlyJob(t, k, release))
		expectAll(t, pod.Args, "--detach", "--name="+release, "--store="+pod.Local("/data")+"/store")
	})
}

func testDefaults(t *testing.T, k *testbed.Kubernetes) {
	expect(t, "helm's warning", k.Install(t, "mesosweep", minimal), "")
	for queue, args := range map[string][]string{"light": {"--threads=2", "--memory=1638MiB"}, "heavy": {"--threads=4", "--memory=6553MiB"}} {
		template := testbed.Get[apps.Deployment](t, k, "deployment/mesosweep-"+queue).Spec.Template
		worker := template.Spec.Containers[0]
		expectAll(t, worker.Args, append(args, "--queues="+queue, "--shutdown-timeout=60s", "--log-format=json", "--store=s3://sweeps/lab")...)
		expect(t, "the grace period", *template.Spec.TerminationGracePeriodSeconds, 90)
		expect(t, "a read-only root", *worker.SecurityContext.ReadOnlyRootFilesystem, true)
		expect(t, "the liveness probe", worker.LivenessProbe.HTTPGet.Path, "/healthz")
		expect(t, "the readiness probe", worker.ReadinessProbe.HTTPGet.Path, "/readyz")
		budget := testbed.Get[policy.PodDisruptionBudget](t, k, "pdb/mesosweep-"+queue).Spec
		expect(t, "the budget", budget.MaxUnavailable.String(), "1")
		for label, value := range budget.Selector.MatchLabels {
			expect(t, label, template.Labels[label], value)
		}
	}
	expect(t, "what is optional", k.Kubectl(t, "get", "jobs,hpa", "--output=name"), "")
}

func testEveryOption(t *testing.T, k *testbed.Kubernetes) {
	const secret, campaign = "very-secret", "# a bare n stays n\nn: 1e3\nkj: 5:12:0.5\nname: \"<é> {{ x }}\"\n"
	certificate := testbed.NewCertificate(t, "frontend.invalid")
	k.Kubectl(t, "create", "secret", "tls", "tls", "--cert", certificate.File, "--key", certificate.KeyFile)
	k.Kubectl(t, "create", "secret", "generic", "keys", "--from-literal=api-key="+secret,
		"--from-literal=AWS_ACCESS_KEY_ID=id", "--from-literal=AWS_SECRET_ACCESS_KEY="+secret)
	expect(t, "helm's warning", k.Install(t, "all", everything, withCampaign(t, campaign)), "")
	expect(t, "a secret in the workloads", strings.Contains(k.Kubectl(t, "get", "deployments,jobs,configmaps", "--output=json"), secret), false)

	spec := testbed.Get[apps.Deployment](t, k, "deployment/all-mesosweep-heavy").Spec.Template.Spec
	expect(t, "the image", spec.Containers[0].Image, "lab/mesosweep:1.2")
	expect(t, "the grace period", *spec.TerminationGracePeriodSeconds, 230)
	expect(t, "the placement", fmt.Sprint(spec.NodeSelector, spec.Tolerations[0].Key, spec.PriorityClassName), "map[pool:large]spotlow")
	scaler := testbed.Get[autoscaling.HorizontalPodAutoscaler](t, k, "hpa/all-mesosweep-heavy").Spec
	expect(t, "the scaler's target", scaler.ScaleTargetRef.Name, "all-mesosweep-heavy")
	expect(t, "the scaler's ceiling", scaler.MaxReplicas, 40)
	expect(t, "its target, 70% of 7 cores in a request of 7.5", *scaler.Metrics[0].Resource.Target.AverageUtilization, 65)

	worker := k.Pod(t, "deployment/all-mesosweep-heavy")
	expectAll(t, worker.Args, "--threads=7", "--memory=8192MiB", "--shutdown-timeout=200s", "--temporal-namespace=lab", "--task-queue=trial",
		"--temporal-tls", "--temporal-server-name=frontend.invalid", "--s3-region=lab-1", "--s3-path-style", "--s3-instance-role", "--verbose")
	expectAll(t, worker.Env, "AWS_ACCESS_KEY_ID=id", "AWS_SECRET_ACCESS_KEY="+secret, "GOMEMLIMIT=9216MiB", "TZ=UTC")
	expect(t, "the API key", read(t, flagValue(t, worker, "temporal-api-key-file")), secret)
	for _, flag := range []string{"temporal-ca", "s3-ca"} {
		expect(t, flag, read(t, flagValue(t, worker, flag)), read(t, certificate.File))
	}
	if _, err := tls.LoadX509KeyPair(flagValue(t, worker, "temporal-cert"), flagValue(t, worker, "temporal-key")); err != nil {
		t.Error(err)
	}

	job := onlyJob(t, k, "all")
	starter := k.Pod(t, job)
	expect(t, "the campaign", read(t, flagValue(t, starter, "config")), campaign)
	expect(t, "the file beside it", read(t, starter.Dir+"/points.csv"), "kj\n5\n")
	expect(t, "the statuses that end the job", fmt.Sprint(testbed.Get[batch.Job](t, k, job).Spec.PodFailurePolicy.Rules[1].OnExitCodes.Values), "[2 3]")

	expectAll(t, starter.Args, "--threads=1", "--memory=1638MiB")
	expect(t, "a name beside the campaign's own", slices.Contains(starter.Args, "--name=all"), false)
	notes := strings.Split(testbed.Run(t, k.Command(t, "helm", "get", "notes", "all")), "\n")
	expectAll(t, notes, "  kubectl exec -n default deployment/all-mesosweep-light -- starter cancel '<é> {{ x }}'")

	k.Install(t, "all", everything, withCampaign(t, campaign), "--set=workers.light.replicas=5")
	expect(t, "the job after scaling the workers", onlyJob(t, k, "all"), job)
	k.Install(t, "all", everything, withCampaign(t, campaign+"seed: 2\n"))
	expect(t, "a new job for a new campaign", onlyJob(t, k, "all") != job, true)
}

func render(t *testing.T, settings string) *testbed.Process {
	values := testbed.WriteFile(t, t.TempDir(), "values.yaml", minimal)
	args := []string{"template", testbed.Chart(t), "--values", values, "--set-json", settings}
	return testbed.Start(t, testbed.Command{Path: testbed.Program(t, "helm"), Args: args, Env: []string{"KUBECONFIG=" + os.DevNull}})
}

func TestFlagsFollowResources(t *testing.T) {
	for resources, flags := range map[string][]string{
		`{"requests": {"cpu": "250m"}, "limits": {"memory": "500Mi"}}`:       {"--threads=1", "--memory=400MiB"},
		`{"requests": {"cpu": 3.5}, "limits": {"memory": "2.5Gi"}}`:          {"--threads=3", "--memory=2048MiB"},
		`{"requests": {"cpu": "16"}, "limits": {"memory": "1G"}}`:            {"--threads=16", "--memory=762MiB"},
		`{"requests": {"cpu": 64}, "limits": {"memory": "5Ti"}}`:             {"--threads=64", "--memory=4194304MiB"},
		`{"requests": null, "limits": {"cpu": 5, "memory": 10737418240}}`:    {"--threads=5", "--memory=8192MiB"},
		`{"requests": {"cpu": "12000m", "memory": "100Mi"}, "limits": null}`: {"--threads=12", "--memory=80MiB"},
	} {
		helm := render(t, "workers.light.enabled=false,workers.heavy.resources="+resources)
		expect(t, "helm's status", helm.Wait(), 0)
		expectAll(t, strings.Fields(helm.Stdout()), flags...)
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for setting, cause := range map[string]string{
		`temporal.address=""`:                       "set temporal.address",
		`temporal.apiKey="inline"`:                  "apiKey",
		`store.url=""`:                              "set store.url",
		`store.url="/a/folder"`:                     "url",
		`store.endpoint=""`:                         "set store.endpoint",
		`store.existingClaim="shared"`:              "not both",
		`workers.heavy.replica=3`:                   "replica",
		`workers.medium={}`:                         "medium",
		`workers.light.resources.limits.memory="8"`: "memory",
		`starter.enabled=true`:                      "--set-file starter.campaign",
		`starter.campaign={"n": 1000}`:              "campaign",
	} {
		if helm := render(t, setting); helm.Wait() == 0 || !strings.Contains(helm.Stderr(), cause) {
			t.Errorf("%s: want a refusal that names %q, got %q", setting, cause, helm.Stderr())
		}
	}
}
