//go:build integration && slurm && linux

package e2e

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

var slurmPoints = flag.Int("points", 200, "the size of the campaign under Slurm")

func TestTheBatchScriptOutlastsTimeLimitsAndAKilledStarter(t *testing.T) {
	sweep := fmt.Sprintf("--name batch --out out --export spectra --seed 1:%d:1 --kj 2 --n 2000 --k 50 --duration 10 --warmup 0.1 --segment 0.25 --checkpoint-every 0.5 --verbose", *slurmPoints)
	u := newUser(t, startSlurm(t, 3), "TMPDIR="+t.TempDir(), "PATH="+filepath.Dir(testbed.Binary(t, "starter"))+":"+os.Getenv("PATH"))
	testbed.Binary(t, "worker")
	slurm := func(program, line string) string {
		return strings.TrimSpace(u.succeed(testbed.Program(t, program), strings.Fields(line)...))
	}
	// Slurm looks at the time limits every 30 s, and so ends each task within about that time.
	submit := "--parsable --array=0-2 --cpus-per-task=1 --mem=900 --time=1 --signal=B:USR1@25 " + filepath.Join(testbed.Root(t), "examples", "sweep.sbatch") + " " + sweep
	jobs := []string{slurm("sbatch", submit)}
	log := func(job string, task int) string {
		text, _ := os.ReadFile(u.path(fmt.Sprintf("mesosweep-%s-%d.log", job, task))) // it may not have started
		return string(text)
	}
	t.Cleanup(func() {
		for task := 0; task < 3 && t.Failed(); task++ {
			text := log(jobs[0], task)
			t.Logf("end of the log of task %d:\n%s", task, text[max(0, len(text)-3000):])
		}
	})
	for _, task := range []int{1, 2} {
		testbed.Eventually(t, "a worker to reach its time limit and come back", func() error {
			if strings.Count(log(jobs[0], task), "msg=serving") < 2 {
				return errors.New("it has not")
			}
			return nil
		})
		mentions(t, log(jobs[0], task), `threads=1 memory="810 MiB"`, checkpointed, "running tasks store a checkpoint")
	}

	// A starter that is killed is not requeued, so its user submits it again.
	testbed.Eventually(t, "a starter to kill", func() error {
		if _, err := os.Stat(u.path("data/temporal/secret.json")); err != nil {
			return err
		}
		return syscall.Kill(u.host().Process, syscall.SIGKILL)
	})
	jobs = append(jobs, slurm("sbatch", strings.Replace(submit, "--array=0-2", "--array=0", 1)))
	for deadline := time.Now().Add(time.Hour); slurm("squeue", "--noheader") != ""; time.Sleep(2 * time.Second) {
		if time.Now().After(deadline) {
			t.Fatal("the jobs have not ended")
		}
	}
	mentions(t, log(jobs[1], 0), fmt.Sprintf("%[1]d of %[1]d points done", *slurmPoints))
	for task := range 3 {
		t.Logf("task %d started %d times and stored %d checkpoints", task, strings.Count(log(jobs[0], task), "msg=serving")+strings.Count(log(jobs[0], task), "serving at"), strings.Count(log(jobs[0], task), checkpointed))
	}
	calm := newUser(t)
	if !calm.start("sweep " + sweep + " --checkpoint-every 1000").WaitWithin(time.Hour).Success() {
		t.Fatal("the undisturbed run failed")
	}
	u.expectResults(calm.results("out"))
}

// startSlurm runs a controller and one node that claims the given cores, whatever the machine has.
// It returns the variable that sends Slurm's commands there.
func startSlurm(t testing.TB, cores int) (variable string) {
	t.Helper()
	testbed.MustBeContained(t)
	dir := t.TempDir()
	// Only this test is in the network, so nobody need be authenticated. A job may be requeued as soon
	// as its credential has expired.
	variable = "SLURM_CONF=" + testbed.WriteFile(t, dir, "slurm.conf", fmt.Sprintf(`ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
AuthInfo=cred_expire=5
CommunicationParameters=NoInAddrAny
StateSaveLocation=%[1]s
SlurmdSpoolDir=%[1]s/spool
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=%[2]d RealMemory=%[2]d000
PartitionName=all Nodes=ALL Default=YES
`, dir, cores))
	testbed.Start(t, testbed.Command{Path: testbed.Program(t, "slurmctld"), Args: []string{"-D"}, Env: []string{variable}})
	testbed.Start(t, testbed.Command{Path: testbed.Program(t, "slurmd"), Args: []string{"-D"}, Env: []string{variable}, Ready: func() error {
		info := exec.Command("sinfo", "--noheader", "--format=%t")
		info.Env = append(os.Environ(), variable)
		if state, _ := info.CombinedOutput(); strings.TrimSpace(string(state)) != "idle" {
			return errors.New(string(state))
		}
		return nil
	}})
	return variable
}
