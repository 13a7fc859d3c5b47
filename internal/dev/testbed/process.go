//go:build unix

// Package testbed starts real programs for integration and chaos tests: our own, Temporal, SeaweedFS
// and a Kubernetes API server. Everything listens on loopback and ends with its test.
package testbed

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// Timeout bounds every wait. It is generous because it matters only when a test fails.
const Timeout = 8 * time.Minute

// Command describes a process.
type Command struct {
	Path string
	Args []string
	Env  []string // added to the test's, which is stripped of settings for mesosweep, AWS, Temporal and Kubernetes
	Dir  string
	// Ready, if set, is polled after every start until it returns nil.
	Ready func() error
}

// Process is a program that a test can kill, freeze and start again. Its output is kept across
// restarts, and shown if the test fails. Methods that wait must be called from the test's goroutine.
type Process struct {
	t              testing.TB
	command        Command
	stdout, stderr string // files
	current        atomic.Pointer[execution]
}

type execution struct {
	cmd   *exec.Cmd
	ended chan struct{}
}

// Start runs the command until the test ends.
func Start(t testing.TB, command Command) *Process {
	t.Helper()
	logs := t.TempDir()
	p := &Process{t: t, command: command, stdout: filepath.Join(logs, "stdout"), stderr: filepath.Join(logs, "stderr")}
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			log := p.Log()
			t.Logf("end of the output of %s:\n%s", p, log[max(0, len(log)-4000):])
		}
	})
	p.Restart()
	return p
}

// Run runs the command to its end and returns its standard output. Any status but 0 fails the test.
func Run(t testing.TB, command Command) string {
	t.Helper()
	p := Start(t, command)
	if status := p.Wait(); status != 0 {
		t.Fatalf("%s exited with status %d", p, status)
	}
	return p.Stdout()
}

func (p *Process) String() string {
	return filepath.Base(p.command.Path) + " " + strings.Join(p.command.Args[:min(2, len(p.command.Args))], " ")
}

// Restart kills the process if it runs, starts the same command, and waits until it is ready.
func (p *Process) Restart() {
	p.t.Helper()
	p.Kill()
	cmd := exec.Command(p.command.Path, p.command.Args...)
	cmd.Dir, cmd.Env = p.command.Dir, append(isolatedEnvironment(), p.command.Env...)
	stdout, stderr := appendTo(p.t, p.stdout), appendTo(p.t, p.stderr)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	endWithParent(cmd)
	must(p.t, errors.Join(cmd.Start(), stdout.Close(), stderr.Close()))
	run := &execution{cmd, make(chan struct{})}
	go func() {
		_ = cmd.Wait() // Wait reads the status from cmd
		close(run.ended)
	}()
	p.current.Store(run)
	if p.command.Ready != nil {
		p.await("become ready", p.command.Ready)
	}
}

// Running tells whether the process has yet to end. A frozen one has.
func (p *Process) Running() bool {
	select {
	case <-p.current.Load().ended:
		return false
	default:
		return true
	}
}

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) {
	if err := p.current.Load().cmd.Process.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
		p.t.Errorf("signal %v to %s: %v", signal, p, err)
	}
}

// Kill is kill -9. It returns once the process is gone.
func (p *Process) Kill() {
	if run := p.current.Load(); run != nil {
		p.Signal(syscall.SIGKILL)
		<-run.ended
	}
}

// Freeze suspends the process, which keeps its connections open and answers none.
func (p *Process) Freeze() { p.Signal(syscall.SIGSTOP) }

// Thaw resumes a frozen process.
func (p *Process) Thaw() { p.Signal(syscall.SIGCONT) }

// Stop sends SIGTERM and returns the exit status.
func (p *Process) Stop() int {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	p.Thaw()
	return p.Wait()
}

// Wait returns the exit status, or -1 if a signal ended the process.
func (p *Process) Wait() int {
	p.t.Helper()
	return p.WaitWithin(Timeout).ExitCode()
}

// WaitWithin waits for a process that needs more than Timeout, or whose use of resources matters.
func (p *Process) WaitWithin(limit time.Duration) *os.ProcessState {
	p.t.Helper()
	run := p.current.Load()
	select {
	case <-run.ended:
	case <-time.After(limit):
		p.t.Fatalf("%s did not end within %v", p, limit)
	}
	return run.cmd.ProcessState
}

// Stdout returns the standard output so far.
func (p *Process) Stdout() string { return p.read(p.stdout) }

// Stderr returns the standard error so far.
func (p *Process) Stderr() string { return p.read(p.stderr) }

// Log returns the standard output, then the standard error.
func (p *Process) Log() string { return p.Stdout() + p.Stderr() }

// AwaitLog waits until either output holds the text.
func (p *Process) AwaitLog(text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("print %q", text), func() error {
		if !strings.Contains(p.Log(), text) {
			return errors.New("not in its output")
		}
		return nil
	})
}

// await is Eventually, but gives up as soon as the process ends.
func (p *Process) await(what string, check func() error) {
	p.t.Helper()
	Eventually(p.t, p.String()+" to "+what, func() error {
		running := p.Running()
		err := check()
		if err != nil && !running {
			p.t.Fatalf("%s ended and did not %s: %v", p, what, err)
		}
		return err
	})
}

func (p *Process) read(name string) string {
	data, err := os.ReadFile(name)
	if err != nil {
		p.t.Error(err)
	}
	return string(data)
}

func appendTo(t testing.TB, name string) *os.File {
	t.Helper()
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	must(t, err)
	return file
}

// isolatedEnvironment keeps a developer's own clusters and credentials out of reach.
func isolatedEnvironment() []string {
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"MESOSWEEP_", "AWS_", "TEMPORAL_", "KUBE", "HELM_", "ETCD", "OTEL_"}, func(prefix string) bool {
			return strings.HasPrefix(variable, prefix)
		})
	})
	return append(inherited, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull, "AWS_CONFIG_FILE="+os.DevNull)
}
