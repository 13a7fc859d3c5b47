//go:build unix

package testbed

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	core "k8s.io/api/core/v1"
)

// Pod is the container of a Deployment or a Job as a local process. It has exactly the installed
// arguments, variables and files, but for what a container's isolation would give it: each mount is a
// folder of the test's, and its port is a free one on loopback.
type Pod struct {
	Command          // Path is the program's bare name; with probes, Ready is the readiness probe
	URL     string   // of its port, if it has one
	mounts  []string // paths in the container
	root    string
}

// Pod reads the pod of an installed "deployment/NAME" or "job/NAME". A claim is an empty folder.
func (k *Kubernetes) Pod(t testing.TB, workload string) *Pod {
	t.Helper()
	spec := Get[struct {
		Spec struct{ Template core.PodTemplateSpec }
	}](t, k, workload).Spec.Template.Spec
	container := spec.Containers[0]
	p := &Pod{root: t.TempDir()}
	for _, mount := range container.VolumeMounts {
		p.mounts = append(p.mounts, mount.MountPath)
		dir := p.Local(mount.MountPath)
		must(t, os.MkdirAll(dir, 0o700))
		volume := spec.Volumes[slices.IndexFunc(spec.Volumes, func(v core.Volume) bool { return v.Name == mount.Name })]
		for name, content := range k.files(t, volume) {
			WriteFile(t, dir, name, content)
		}
	}
	p.Path, p.Dir = container.Command[0], filepath.Join(p.root, container.WorkingDir)
	for _, variable := range container.Env {
		if value, set := k.value(t, variable); set {
			p.Env = append(p.Env, variable.Name+"="+p.Local(value))
		}
	}
	for _, arg := range slices.Concat(container.Command[1:], container.Args) {
		flag, value, paired := strings.Cut(arg, "=")
		if len(container.Ports) > 0 && value == fmt.Sprint(":", container.Ports[0].ContainerPort) {
			value = FreeAddress(t)
			p.URL = "http://" + value
		}
		if paired {
			arg = flag + "=" + p.Local(value)
		}
		p.Args = append(p.Args, arg)
	}
	if probe := container.ReadinessProbe; probe != nil {
		p.Ready = func() error { _, err := Fetch(p.URL + probe.HTTPGet.Path); return err }
	}
	return p
}

// Start runs the pod's program, as Binary builds it, and waits until it is ready.
func (p *Pod) Start(t testing.TB) *Process {
	t.Helper()
	command := p.Command
	command.Path = Binary(t, p.Path)
	return Start(t, command)
}

// Local returns where a path under one of the container's mounts lies here, and any other text as it is.
func (p *Pod) Local(path string) string {
	if slices.ContainsFunc(p.mounts, func(mount string) bool { return strings.HasPrefix(path+"/", mount+"/") }) {
		return filepath.Join(p.root, path)
	}
	return path
}

func (k *Kubernetes) files(t testing.TB, volume core.Volume) map[string]string {
	t.Helper()
	if volume.ConfigMap != nil {
		return Get[core.ConfigMap](t, k, "configmap/"+volume.ConfigMap.Name).Data
	}
	files := map[string]string{}
	if volume.Secret != nil {
		for _, item := range volume.Secret.Items {
			files[item.Path], _ = k.secret(t, volume.Secret.SecretName, item.Key, false)
		}
	}
	return files
}

func (k *Kubernetes) value(t testing.TB, variable core.EnvVar) (value string, set bool) {
	t.Helper()
	if variable.ValueFrom == nil {
		return variable.Value, true
	}
	ref := variable.ValueFrom.SecretKeyRef
	if ref == nil {
		t.Fatalf("variable %s: only values and references to Secrets can be resolved", variable.Name)
		return "", false
	}
	return k.secret(t, ref.Name, ref.Key, ref.Optional != nil && *ref.Optional)
}

func (k *Kubernetes) secret(t testing.TB, name, key string, optional bool) (value string, found bool) {
	t.Helper()
	data, found := Get[core.Secret](t, k, "secret/"+name).Data[key]
	if !found && !optional {
		t.Fatalf("secret %s has no key %s", name, key)
	}
	return string(data), found
}
