package store_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/rounds"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study/fit"
)

// verifyAll returns the findings of every campaign, by key.
func (f fixture) verifyAll(t *testing.T, paths []string) map[string]store.Finding {
	found := map[string]store.Finding{}
	for _, path := range paths {
		read, err := f.Store.Verify(t.Context(), store.Header{Path: path})
		check(t, err)
		for _, finding := range read.Findings {
			found[finding.Key] = finding
		}
	}
	return found
}

func TestVerifyNamesEveryKindOfObject(t *testing.T) {
	// The fit is made again, so that the store also holds whatever this build adds to it.
	f := openStudies(t, "fit")
	_, err := f.Store.Remove(t.Context(), "fit")
	check(t, err)
	_, err = rounds.Run(t.Context(), f.Runner, f.start.WithCurrentKeys(), fit.Propose)
	check(t, err)
	campaigns, _, err := f.Store.Campaigns(t.Context())
	check(t, err)
	var paths []string
	for _, c := range campaigns {
		paths = append(paths, c.Path)
	}
	numbers, kinds := regexp.MustCompile(`[0-9a-f]{8,}|\d+`), map[string]bool{}
	check(t, fs.WalkDir(os.DirFS(f.dir), ".", func(key string, entry fs.DirEntry, err error) error {
		kind := numbers.ReplaceAllString(key, "N")
		if err != nil || entry.IsDir() || kinds[kind] {
			return err
		}
		kinds[kind] = true
		whole, name := []byte(readFile(t, f.dir, key)), filepath.Join(f.dir, key)
		check(t, os.WriteFile(name, whole[:len(whole)/2], 0o600))
		given := slices.ContainsFunc(paths, func(path string) bool {
			return key == path+"/campaign" || key == path+"/question" || strings.HasPrefix(key, path+"/points/")
		})
		if found := f.verifyAll(t, paths); len(found) != 1 || found[key].Key == "" || found[key].Given != given {
			t.Errorf("with %s truncated, verify finds %+v", key, found)
		}
		return os.WriteFile(name, whole, 0o600)
	}))
	if len(kinds) < 25 {
		t.Errorf("only these kinds were tried: %v", kinds)
	}
}

func TestVerifyNamesWhatAStudyLacks(t *testing.T) {
	f := openStudies(t, "fit")
	for _, part := range []string{"question", "points/000000", "rounds/000001/campaign", "rounds/000002/points/000000"} {
		key := f.start.Path + "/" + part
		whole := readFile(t, f.dir, key)
		check(t, os.Remove(filepath.Join(f.dir, key)))
		if found := f.verifyAll(t, []string{f.latest.Path}); found[key].Problem != "missing" {
			t.Errorf("without %s, verify finds %+v", key, found)
		}
		check(t, os.WriteFile(filepath.Join(f.dir, key), []byte(whole), 0o600))
	}
}
