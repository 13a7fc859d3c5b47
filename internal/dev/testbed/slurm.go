//go:build unix

package testbed

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// mustBeContained guards the tests whose daemons listen on every interface, or change the machine.
func mustBeContained(t testing.TB) {
	t.Helper()
	if os.Getenv("TESTBED_CONTAINED") != "yes" {
		t.Fatal("this test must run under internal/dev/testbed/contain.sh, as its task in Taskfile.yml does")
	}
}

// StartSlurm runs a controller and one node that claims the given cores, whatever the machine has.
// It returns the variable that sends Slurm's commands there.
func StartSlurm(t testing.TB, cores int) (variable string) {
	t.Helper()
	mustBeContained(t)
	dir := t.TempDir()
	// Only this test is in the network, so nobody need be authenticated. A job may be requeued as soon
	// as its credential has expired.
	variable = "SLURM_CONF=" + WriteFile(t, dir, "slurm.conf", fmt.Sprintf(`ClusterName=test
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
	Start(t, Command{Path: Program(t, "slurmctld"), Args: []string{"-D"}, Env: []string{variable}})
	Start(t, Command{Path: Program(t, "slurmd"), Args: []string{"-D"}, Env: []string{variable}, Ready: func() error {
		info := exec.Command("sinfo", "--noheader", "--format=%t")
		info.Env = append(os.Environ(), variable)
		if state, _ := info.CombinedOutput(); strings.TrimSpace(string(state)) != "idle" {
			return errors.New(string(state))
		}
		return nil
	}})
	return variable
}
