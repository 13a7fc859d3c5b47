//go:build unix

package testbed

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"testing"
)

// Kubernetes is a real API server on a real etcd. Objects are checked and stored, but no pod runs
// until a test adds a node.
type Kubernetes struct {
	Config string // the kubeconfig file
	env    []string
}

// StartKubernetes runs etcd and kube-apiserver.
func StartKubernetes(t testing.TB) *Kubernetes {
	t.Helper()
	dir := t.TempDir()
	etcd, peers := "http://"+FreeAddress(t), "http://"+FreeAddress(t)
	Start(t, Command{
		Path: Program(t, "etcd"),
		Args: []string{
			"--data-dir", filepath.Join(dir, "etcd"), "--unsafe-no-fsync", "--log-level", "error",
			"--listen-client-urls", etcd, "--advertise-client-urls", etcd,
			"--listen-peer-urls", peers, "--initial-advertise-peer-urls", peers, "--initial-cluster", "default=" + peers,
		},
		Ready: func() error { _, err := Fetch(etcd + "/health"); return err },
	})

	port := freePort(t)
	url := "https://127.0.0.1:" + port
	server, admin := NewCertificate(t, "127.0.0.1"), NewCertificate(t, "admin", "system:masters")
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: server.Pool, Certificates: []tls.Certificate{admin.Pair}}}}
	Start(t, Command{
		Path: Program(t, "kube-apiserver"),
		Args: []string{
			"--etcd-servers=" + etcd, "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", "--secure-port=" + port,
			"--endpoint-reconciler-type=none", "--service-cluster-ip-range=10.0.0.0/24", "--authorization-mode=RBAC",
			"--tls-cert-file=" + server.File, "--tls-private-key-file=" + server.KeyFile, "--client-ca-file=" + admin.File,
			"--service-account-issuer=" + url, "--service-account-key-file=" + server.File, "--service-account-signing-key-file=" + server.KeyFile,
		},
		Ready: func() error {
			if _, err := fetch(client, url+"/readyz"); err != nil {
				return err
			}
			_, err := fetch(client, url+"/api/v1/namespaces/default")
			return err
		},
	})

	config := WriteFile(t, dir, "kubeconfig", fmt.Sprintf(`{"apiVersion": "v1", "kind": "Config", "current-context": "test",
		"contexts": [{"name": "test", "context": {"cluster": "test", "user": "admin"}}],
		"clusters": [{"name": "test", "cluster": {"server": %q, "certificate-authority": %q}}],
		"users": [{"name": "admin", "user": {"client-certificate": %q, "client-key": %q}}]}`, url, server.File, admin.File, admin.KeyFile))
	return &Kubernetes{Config: config, env: []string{"KUBECONFIG=" + config, "HOME=" + dir}}
}

// Command returns a call of kubectl or another client that is aimed at this server.
func (k *Kubernetes) Command(t testing.TB, program string, args ...string) Command {
	t.Helper()
	return Command{Path: Program(t, program), Args: args, Env: k.env}
}

// Kubectl runs kubectl, which must succeed, and returns its output.
func (k *Kubernetes) Kubectl(t testing.TB, args ...string) string {
	t.Helper()
	return Run(t, k.Command(t, "kubectl", args...))
}

// Install installs or upgrades the chart in the namespace "default", with values in YAML and further
// flags for helm. It returns helm's warnings.
func (k *Kubernetes) Install(t testing.TB, release, values string, flags ...string) (warnings string) {
	t.Helper()
	args := []string{"upgrade", "--install", release, Chart(t), "--values", WriteFile(t, t.TempDir(), "values.yaml", values)}
	helm := Start(t, k.Command(t, "helm", append(args, flags...)...))
	if helm.Wait() != 0 {
		t.Fatalf("cannot install %s", release)
	}
	return helm.Stderr()
}

// Chart returns the chart's folder.
func Chart(t testing.TB) string {
	t.Helper()
	return filepath.Join(Root(t), "charts", "mesosweep")
}

// Get reads back one object, named as KIND/NAME, into its type from k8s.io/api.
func Get[T any](t testing.TB, k *Kubernetes, object string) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(k.Kubectl(t, "get", object, "--output", "json")), &value))
	return value
}
