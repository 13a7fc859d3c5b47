package export

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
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

// earlier is what the exports before this one have left in a folder.
type earlier struct {
	heading
	Points []pointFiles `json:"points"`
	SHA256 string       `json:"sha256"` // of the manifest itself; the release b109e3a wrote none

	exported []exportedPoint // the manifest's points, and then those of the journal
	written  ledger
	finished time.Time // when the manifest was written
}

// ledger holds, by path, the files that exports have written. A path has several if an export was
// interrupted while it replaced one. Whatever else lies in the folder is the user's.
type ledger map[string][]File

func (l ledger) add(files []File) {
	for _, file := range files {
		if !slices.Contains(l[file.Path], file) {
			l[file.Path] = append(l[file.Path], file)
		}
	}
}

// readEarlier refuses a folder that is neither empty nor an export.
func readEarlier(dir string) (old earlier, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return old, param.Errorf("out = %s is no usable folder: %v", dir, errors.Unwrap(err))
	}
	if !slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return !isPartial(entry.Name()) }) {
		return old, nil
	}
	manifest := filepath.Join(dir, manifestName)
	data, err := os.ReadFile(manifest)
	switch {
	case err != nil || json.Unmarshal(data, &old) != nil || old.Product != product:
		return old, param.Errorf("out = %s holds other files, which are never overwritten: choose a new or empty folder", dir)
	case old.Format > store.Format:
		return old, param.Errorf("out = %s has format %d, which is newer than the format %d of this build: upgrade mesosweep, or choose another folder", dir, old.Format, store.Format)
	case old.SHA256 != "" && !isSealed(data):
		return old, param.Errorf("%s has been changed, and is never overwritten: choose another folder with --out", manifest)
	}
	if info, err := os.Stat(manifest); err == nil {
		old.finished = info.ModTime()
	}
	for _, point := range old.Points {
		old.exported = append(old.exported, exportedPoint{point, old.Export, old.Build})
	}
	old.exported, old.written = append(old.exported, readJournal(dir)...), ledger{}
	old.written.add(old.Files)
	for _, point := range old.exported {
		old.written.add(point.Files)
	}
	if old.written["fit.json"] != nil {
		old.Command = FitCommand // the release b109e3a called a fit a sweep
	}
	return old, nil
}
