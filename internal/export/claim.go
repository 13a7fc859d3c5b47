package export

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
)

// Check refuses a folder that this export would harm, or that cannot be written. Call it before the
// work begins.
func (e Export) Check(dir string) error {
	if _, err := e.claim(dir); err != nil {
		return err
	}
	existing := dir // or the nearest folder above it that exists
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
	return e.protectInputs(dir, old)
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
	if err := e.protectInputs(dir, old); err != nil {
		return old, err
	}
	return old, e.protectChanges(dir, old)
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

// protectInputs refuses the folder if the command has read one of its exported files.
func (e Export) protectInputs(dir string, old earlier) error {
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

// protectChanges refuses the folder early if the user has changed a file that is to be written again.
// It trusts sizes and dates, so as not to read a whole export. folder.write trusts only checksums.
func (e Export) protectChanges(dir string, old earlier) error {
	out, err := openFolder(dir)
	if err != nil {
		return err
	}
	defer out.root.Close()
	isWritten := map[string]bool{} // by label: the point's folder is part of this export
	for _, entry := range e.Entries {
		isWritten[entry.Label] = e.Level != Summary
	}
	for _, name := range slices.Sorted(maps.Keys(old.written)) {
		if parts := strings.Split(name, "/"); len(parts) > 2 && parts[0] == pointsFolder && !isWritten[parts[1]] {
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
