package export

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/mesosweep/mesosweep/internal/build"
)

// journalName is the file that lists what an export has written, until its manifest does. It lets an
// interrupted export continue, and tell its own files from the user's.
const journalName = ".exported"

// exportedPoint is a point that an earlier export wrote, and how it was written. One without a label
// only announces a file.
type exportedPoint struct {
	pointFiles
	Level string     `json:"export,omitempty"`
	Build build.Info `json:"build,omitzero"`
}

// readJournal returns what interrupted exports had written. A kill may have cut a line.
func readJournal(dir string) (points []exportedPoint) {
	data, _ := os.ReadFile(filepath.Join(dir, journalName)) // a finished export has none
	for line := range bytes.Lines(data) {
		var point exportedPoint
		if json.Unmarshal(line, &point) == nil {
			points = append(points, point)
		}
	}
	return points
}

// journal appends to the list. It is safe for concurrent use.
type journal struct{ file *os.File }

func (f folder) openJournal() (journal, error) {
	file, err := f.root.OpenFile(journalName, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return journal{file}, err
}

// add begins a line of its own, since the last one may be cut.
func (j journal) add(point exportedPoint) error {
	line, err := json.Marshal(point)
	if err == nil {
		_, err = j.file.Write(append([]byte("\n"), line...))
	}
	return err
}
