package sweep

import (
	"github.com/mesosweep/mesosweep/solver/model"
)

// Cost is what a piece of work is expected to take.
type Cost struct {
	CPU    float64 // s
	Memory int64   // bytes, at its peak
	Bytes  int64   // that it leaves on disk
	Files  int
}

// Add includes work that is done before or after.
func (c *Cost) Add(other Cost) {
	c.CPU += other.CPU
	c.Memory = max(c.Memory, other.Memory)
	c.Bytes += other.Bytes
	c.Files += other.Files
}

// Times returns the cost of doing the work so often in a row.
func (c Cost) Times(n float64) Cost {
	return Cost{CPU: n * c.CPU, Memory: c.Memory, Bytes: int64(n * float64(c.Bytes)), Files: int(n * float64(c.Files))}
}

// SpectrumRows returns the number of rows in a point's tables of spectra and coherences.
func SpectrumRows(r model.Recipe) int {
	const maxPairs = 15 // whose coherence the analysis keeps
	populations := len(r.Network.Populations)
	curves := (populations + min(populations*(populations-1)/2, maxPairs)) * (len(r.Engines) + 1)
	if r.Segment > r.Duration && len(r.Engines) > 0 {
		return 0
	}
	return curves * r.Run.Bins(r.Segment) / 2
}

// FCRows returns about the most rows in a point's tables of functional connectivity.
func FCRows(r model.Recipe) int {
	const maxFCDRows = 5000
	regions := len(r.Network.Regions())
	if regions < 2 {
		return 0
	}
	return regions*(regions-1)*(len(r.Engines)+1) + min(r.Volumes(r.Bins())*r.Volumes(r.Bins())/2, maxFCDRows)*len(r.Engines)
}

// BoldValues returns the number of values in a point's BOLD signals.
func BoldValues(r model.Recipe) int {
	return len(r.Network.Regions()) * r.Volumes(r.Bins()) * r.Replicas * len(r.Engines)
}

// CurveValues returns about how many numbers the curves of a point hold.
func CurveValues(r model.Recipe) int {
	const excerptsAndHistogram = 1600
	packed := FCRows(r) + BoldValues(r) // they take half the room of the others
	return SpectrumRows(r) + len(r.Network.Populations)*len(r.Engines)*min(r.Bins(), excerptsAndHistogram) + packed/2
}
