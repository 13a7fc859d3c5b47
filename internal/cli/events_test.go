package cli

import (
	"encoding/json"
	"log/slog"
	"slices"
	"strings"
	"testing"
)

// eventsIn fails unless every line is an event with a code.
func eventsIn(t *testing.T, log string) (events []event) {
	t.Helper()
	for line := range strings.Lines(log) {
		var e event
		if err := json.Unmarshal([]byte(line), &e); err != nil || e.Kind == "" || e.Code == "" || e.Code == "uncoded" || e.Text == "" {
			t.Errorf("%q is no event (%v)", line, err)
		}
		events = append(events, e)
	}
	return events
}

func TestEveryLineOfEventsHasACode(t *testing.T) {
	const samples = "../input/recording/testdata/"
	for line, want := range map[string]string{
		"sweep --no-such-flag":                                       "error usage",
		"theory neuron --tau -1":                                     "error bad-input",
		"theory neuron --adapt-tau 100":                              "warning ignored-setting",
		"theory neuron --mu-ext 21 --sigma-ext 2 --kj 5,30":          "error point-failed",
		"compare --kj 0 --time-unit ms " + samples + "ring.dat":      "error ambiguous-recording",
		"compare --kj 0 --time-unit ms " + samples + "cut-short.gdf": "warning recording-cut-short",
	} {
		t.Run(want, func(t *testing.T) {
			var more []string
			if strings.HasPrefix(line, "compare") {
				more = []string{"--duration", "1", "--warmup", "0", "--out", t.TempDir()}
			}
			o := starter(t, line+" --events", more...)
			if !slices.ContainsFunc(eventsIn(t, o.log), func(e event) bool { return e.Kind+" "+e.Code == want }) {
				t.Errorf("%s: %+v", line, o)
			}
		})
	}
}

func TestProgressAndLogsAreEventsToo(t *testing.T) {
	var log strings.Builder
	c := &console{log: &log, events: true}
	bar := c.startProgress("starting")
	bar.set(0.25, "simulating")
	bar.end()
	bar.set(0.5, "interrupted work goes on")
	c.eventLogger(slog.LevelInfo).Warn("the server is slow", "code", 7)
	events := eventsIn(t, log.String())
	if len(events) != 2 || *events[0].Share != 0.25 || events[1].Kind != logEvent || events[1].Text != "the server is slow" {
		t.Error(log.String())
	}
}
