package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Entry is a point of a campaign with the keys of all that it uses. They are stored with it, so
// that a later release, whose revisions give other keys, still finds its results.
type Entry struct {
	sweep.Point
	Key    string            `json:"key"`
	Runs   map[string]string `json:"runs"` // by engine
	Tables []string          `json:"tables,omitempty"`
}

// NewEntry derives a point's keys. They chain by stage: the key of a run leaves out the duration,
// the number of replicas and the analysis, which only the key of the point includes. "assess1" is
// fixed: a summary carries its own sweep.AnalysisRevision.
func NewEntry(point sweep.Point) Entry {
	recipe := point.Recipe
	entry := Entry{Point: point, Runs: map[string]string{}}
	for _, name := range recipe.Engines {
		job := recipe.Job(name)
		entry.Runs[name] = digest("run "+engine.Revision(name)+closureRevision(job.Closure), job)
		if !job.Spec().UsesEta {
			continue
		}
		for _, p := range job.Network.Populations {
			if key := TableKey(p.Neuron, eta.Mode(job.Eta)); !slices.Contains(entry.Tables, key) {
				entry.Tables = append(entry.Tables, key)
			}
		}
	}
	analysis := fmt.Sprintf("point assess1 bins=%d segment=%g replicas=%d", recipe.Bins(), recipe.Segment, recipe.Replicas)
	if recipe.Closure != "" {
		analysis += closureRevision(recipe.Closure)
		entry.Tables = append(entry.Tables, matchesKey(recipe.Network))
	}
	if recipe.Decision != nil || recipe.TR != 0 || recipe.BoldGain != 0 || recipe.MeasuredFC != nil {
		analysis += " " + digest("settings", []any{recipe.Decision, recipe.TR, recipe.BoldGain, recipe.MeasuredFC})
	}
	entry.Key = digest(analysis, entry.Runs)
	if len(entry.Runs) == 0 { // theory alone, so no run's key names the network
		entry.Key = digest("theory "+analysis, recipe)
	}
	return entry
}

// closureRevision is what a recipe's closure adds to the heading of a key. The white one adds nothing.
func closureRevision(chosen model.Closure) string {
	if chosen == "" {
		return ""
	}
	return fmt.Sprintf(" closure%d", closure.Revision)
}

// TableKey names the eta table that all populations with this neuron share.
func TableKey(neuron model.Neuron, mode eta.Mode) string {
	return digest(fmt.Sprintf("table eta%d %s", eta.Revision, mode), neuron)
}

// digest hashes a heading and the JSON form of validated data, which always has one.
func digest[T any](heading string, value T) string {
	return digestOf(heading, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

func digestOf(heading string, write func(io.Writer) error) string {
	sum := sha256.New()
	sum.Write([]byte(heading + "\n"))
	if err := write(sum); err != nil {
		panic(err)
	}
	return hex.EncodeToString(sum.Sum(nil)[:16])
}

// slug keeps what is safe of a name in a path on any system.
func slug(name string) string {
	const maxLength = 60
	safe := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' || r == '-' {
			return r
		}
		return '_'
	}, strings.ToLower(name))
	return safe[:min(len(safe), maxLength)]
}
