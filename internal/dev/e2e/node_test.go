//go:build integration && pods && linux

package e2e

import (
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// nodeIP is the address at which pods reach the test's services.
const nodeIP = "10.99.0.1"

// The daemons keep their state in the usual places, which contain.sh has made private.
const (
	containerdConfig = `version = 2
[plugins."io.containerd.internal.v1.opt"]
path = "/var/lib/containerd-opt"
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "localhost/pause:test"
restrict_oom_score_adj = true
disable_apparmor = true
[plugins."io.containerd.grpc.v1.cri".cni]
bin_dir = "/usr/lib/cni"
conf_dir = "/run/cni"
`
	networkConfig = `{"cniVersion": "0.4.0", "name": "pods", "type": "bridge", "bridge": "pods0", "isDefaultGateway": true,
	"ipam": {"type": "host-local", "subnet": "10.99.1.0/24"}}`
	kubeletConfig = `apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
cgroupDriver: cgroupfs
resolvConf: ""
failSwapOn: false
oomScoreAdj: 0
makeIPTablesUtilChains: false
imageGCHighThresholdPercent: 100
evictionHard: {memory.available: 10Mi}
volumePluginDir: /var/lib/kubelet/plugins-volume
`
	pauseProgram = "package main\n\nimport \"time\"\n\nfunc main() { time.Sleep(1 << 62) }\n"
)

// startNode adds this machine as a node, with the controllers and the scheduler.
func startNode(t testing.TB, k *testbed.Kubernetes) {
	t.Helper()
	testbed.MustBeContained(t)
	dir := t.TempDir()
	call(t, "ip", "address", "add", nodeIP+"/32", "dev", "lo")
	testbed.WriteFile(t, "/run/cni", "pods.conf", networkConfig)
	testbed.Start(t, testbed.Command{
		Path: testbed.Program(t, "containerd"), Args: []string{"--config", testbed.WriteFile(t, dir, "containerd.toml", containerdConfig)},
		Ready: func() error { _, err := os.Stat("/run/containerd/containerd.sock"); return err },
	})
	build := []string{"build", "-o", filepath.Join(dir, "pause"), testbed.WriteFile(t, dir, "pause.go", pauseProgram)}
	testbed.Run(t, testbed.Command{Path: testbed.Program(t, "go"), Args: build, Env: []string{"CGO_ENABLED=0"}})
	testbed.WriteFile(t, dir, "Dockerfile", "FROM scratch\nCOPY pause /\nENTRYPOINT [\"/pause\"]\n")
	buildImage(t, "localhost/pause:test", dir)
	loadImage(t, "localhost/pause:test")

	for _, program := range []string{"kube-controller-manager", "kube-scheduler"} {
		testbed.Start(t, k.Command(t, program, "--kubeconfig", k.Config, "--leader-elect=false", "--secure-port=0"))
	}
	testbed.Start(t, testbed.Command{Path: testbed.Program(t, "kubelet"), Args: []string{
		"--kubeconfig", k.Config, "--config", testbed.WriteFile(t, dir, "kubelet.yaml", kubeletConfig), "--node-ip", nodeIP,
	}, Ready: func() error {
		time.Sleep(time.Second) // each try costs a process
		return exec.Command("kubectl", "--kubeconfig", k.Config, "--cache-dir", dir, "wait", "--for=condition=Ready", "--timeout=5s", "node/localhost").Run()
	}})
}

// buildProject builds the project's Dockerfile and gives the image to the node. Nothing can be pulled,
// so its base is a stand-in that borrows this machine's programs and Go's caches.
func buildProject(t testing.TB, image string) {
	t.Helper()
	base := t.TempDir()
	for _, name := range []string{"bin", "lib", "lib64"} {
		must(t, os.Symlink("usr/"+name, filepath.Join(base, name)))
	}
	testbed.WriteFile(t, base, "etc/ssl/certs/ca-certificates.crt", "")
	testbed.WriteFile(t, base, "tmp/empty", "")
	testbed.WriteFile(t, base, "Dockerfile", "FROM scratch\nCOPY . /\nENV PATH=/goroot/bin:/usr/bin GOCACHE=/gocache GOMODCACHE=/gomodcache GOPROXY=off\n")
	buildImage(t, "golang:1.26", base)
	volumes := []string{"--volume=/usr:/usr:ro"}
	for _, name := range []string{"GOROOT", "GOCACHE", "GOMODCACHE"} {
		volumes = append(volumes, "--volume="+strings.TrimSpace(call(t, "go", "env", name))+":/"+strings.ToLower(name))
	}
	buildImage(t, image, testbed.Root(t), volumes...)
	loadImage(t, image)
}

func buildImage(t testing.TB, image, dir string, flags ...string) {
	t.Helper()
	args := append([]string{"--storage-driver=vfs", "bud", "--pull-never", "--isolation=chroot", "--tag", image}, flags...)
	if build := testbed.Start(t, testbed.Command{Path: testbed.Program(t, "buildah"), Args: append(args, dir)}); !build.WaitWithin(10 * testbed.Timeout).Success() {
		t.Fatalf("cannot build %s", image)
	}
}

func loadImage(t testing.TB, image string) {
	t.Helper()
	archive := filepath.Join(t.TempDir(), "image.tar")
	call(t, "buildah", "--storage-driver=vfs", "push", image, "docker-archive:"+archive+":"+image)
	call(t, "ctr", "--namespace", "k8s.io", "images", "import", archive)
}

func call(t testing.TB, program string, args ...string) string {
	t.Helper()
	return testbed.Run(t, testbed.Command{Path: testbed.Program(t, program), Args: args})
}

// expose returns the address at which pods reach a service that listens on loopback.
func expose(t testing.TB, address string) string {
	t.Helper()
	listener, err := net.Listen("tcp", nodeIP+":0")
	must(t, err)
	t.Cleanup(func() { must(t, listener.Close()) })
	pipe := func(to, from net.Conn) {
		_, _ = io.Copy(to, from) // either end sees a fault as a closed connection
		_ = to.Close()
	}
	go func() {
		for {
			pod, err := listener.Accept()
			if err != nil {
				return
			}
			if service, err := net.Dial("tcp", address); err != nil {
				_ = pod.Close()
			} else {
				go pipe(pod, service)
				go pipe(service, pod)
			}
		}
	}()
	return listener.Addr().String()
}
