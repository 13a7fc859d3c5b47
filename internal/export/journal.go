package export

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"github.com/mesosweep/mesosweep/internal/build"
)

// journalName is the file that lists the points of an export until its manifest does. It lets an
// interrupted export continue.
const journalName = ".exported"

// exportedPoint is a point that an earlier export wrote, and how it was written.
type exportedPoint struct {
	pointFiles
	Level string     `json:"export"`
	Build build.Info `json:"build"`
}

// readJournal returns the points that an interrupted export had written. A kill may have cut its last line.
func readJournal(dir string) (points []exportedPoint) {
	file, err := os.Open(filepath.Join(dir, journalName))
	if err != nil {
		return nil // without a journal, the points are written again
	}
	defer file.Close()
	for lines := json.NewDecoder(file); ; {
		var point exportedPoint
		if lines.Decode(&point) != nil {
			return points
		}
		points = append(points, point)
	}
}

// journal appends to the list. It is safe for concurrent use.
type journal struct {
	mu   sync.Mutex
	file *os.File
}

// startJournal writes the intact lines of an earlier journal anew, so that no new line follows a cut one.
func (f folder) startJournal(earlier []exportedPoint) (*journal, error) {
	file, err := f.root.Create(journalName)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file}
	for _, point := range earlier {
		if err := j.add(point); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	return j, nil
}

func (j *journal) add(point exportedPoint) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return json.NewEncoder(j.file).Encode(point)
}
