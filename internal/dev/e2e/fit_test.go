//go:build integration && unix

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// The recording lies past the Hopf point, so the fit takes several rounds of the SFP.
func TestAFitThatIsKilledTenTimesEndsWithTheSameBytes(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("simulate --engine snn --n 1000 --kj 12 --duration 20 --segment 1 --out recorded")
	line := "fit " + u.path("recorded/rate.npy") + " --trace-bin 0.5 --n 1000 --segment 1 --free kj=0:15 --free delay-min=0.5:6 --out out --threads 1 --verbose"
	want := undisturbed(t, line)
	for range 10 {
		starter := u.start(line)
		testbed.Eventually(t, "a second run to begin", func() error {
			if runs := strings.Count(starter.Stderr(), "msg=simulating"); runs < 2 && starter.Running() {
				return fmt.Errorf("%d have begun", runs)
			}
			return nil
		})
		if !starter.Running() {
			t.Fatalf("the fit ended before it could be killed:\n%s", starter.Stderr())
		}
		starter.Kill()
	}
	u.finish(u.start(line), 0, "rests on the SFP", "fitted.yaml")
	u.expectResults(want)
}
