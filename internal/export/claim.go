package export

import (
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
)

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

// Check refuses a folder that this export would harm, or that cannot be written. Call it before the
// work begins.
func (e Export) Check(dir string) error {
	if _, err := e.claim(dir); err != nil {
		return err
	}
	existing := dir
	for _, err := os.Stat(existing); err != nil && filepath.Dir(existing) != existing; _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	probe, err := os.Create(filepath.Join(existing, partialName()))
	if err != nil {
		return param.Errorf("out = %s cannot be written: %v", dir, errors.Unwrap(err))
	}
	defer os.Remove(probe.Name()) // another export may have tidied it away
	return probe.Close()
}

// CheckInputs is the part of Check that a later command, which exports what this one has started,
// could not make.
func (e Export) CheckInputs(dir string) error {
	old, _ := readEarlier(dir) // a folder that cannot be read will be refused then
	return e.spareInputs(dir, old)
}

// claim returns what this export replaces, or refuses the folder.
func (e Export) claim(dir string) (earlier, error) {
	old, err := readEarlier(dir)
	switch {
	case err != nil || old.Product == "":
		return old, err
	case !e.continues(old):
		return old, param.Errorf("out = %s holds other results, of `%s` named %q, which are never overwritten: choose another --name or --out", dir, old.Command, old.Name)
	}
	if err := e.spareInputs(dir, old); err != nil {
		return old, err
	}
	return old, e.spareChanges(dir, old)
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

// continues reports whether this export is of the same campaign as the earlier one.
func (e Export) continues(old earlier) bool {
	switch {
	case len(old.written) == 0 && len(old.Points) == 0 && old.Name == e.Name:
		return true // that one was interrupted before it had written anything
	case old.Command != e.Command:
		return false
	case e.IsFit():
		return old.Name == e.Name && old.Question == e.Study.Digest
	}
	return old.Name == e.Name || e.extends(old)
}

// extends reports whether this is an unnamed campaign grown by more points, time or replicas.
func (e Export) extends(old earlier) bool {
	runs := map[string]bool{}
	for _, entry := range e.Entries {
		runs[entry.Key] = true // a point of theory has no run
		for _, key := range entry.Runs {
			runs[key] = true
		}
	}
	for _, point := range old.Points {
		if len(point.RunKeys) == 0 && !runs[point.Key] {
			return false
		}
		for _, key := range point.RunKeys {
			if !runs[key] {
				return false
			}
		}
	}
	return store.IsDerivedName(old.Name) && store.IsDerivedName(e.Name)
}

// spareInputs refuses the folder if the command has read one of its exported files.
func (e Export) spareInputs(dir string, old earlier) error {
	for _, input := range e.Inputs {
		read, err := os.Stat(input)
		if err != nil {
			continue
		}
		for name, versions := range old.written {
			if !slices.ContainsFunc(versions, func(file File) bool { return file.Bytes == read.Size() }) {
				continue
			}
			if info, err := os.Stat(filepath.Join(dir, name)); err == nil && os.SameFile(read, info) {
				return param.Errorf("%s is an input, and the results would replace it: copy it out of %s, or choose another --name or --out", input, dir)
			}
		}
	}
	return nil
}

// spareChanges refuses the folder early if the user has changed a file that is to be written again.
// It trusts sizes and dates, so as not to read a whole export. folder.write trusts only checksums.
func (e Export) spareChanges(dir string, old earlier) error {
	out, err := openFolder(dir)
	if err != nil {
		return err
	}
	defer out.root.Close()
	labels := map[string]bool{}
	for _, entry := range e.Entries {
		labels[entry.Label] = e.Level != Summary
	}
	for _, name := range slices.Sorted(maps.Keys(old.written)) {
		if parts := strings.Split(name, "/"); len(parts) > 2 && parts[0] == pointsFolder && !labels[parts[1]] {
			continue
		}
		info, err := out.root.Lstat(name)
		if err != nil || info.Size() == old.written[name][0].Bytes && info.ModTime().Before(old.finished) {
			continue
		}
		if !out.holdsOneOf(name, old.written[name]) {
			// Another starter may be exporting the same campaign, and have written it just now.
			if now, _ := readEarlier(dir); !out.holdsOneOf(name, now.written[name]) {
				return out.notOurs(name)
			}
		}
	}
	return nil
}
