package main

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	// link matches the target of an inline link or image, or of a link's definition.
	link        = regexp.MustCompile(`(?m)(?:\]\(|^\[[^\]]+\]: +)([^)\s]+)`)
	heading     = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// archive returns the files that a release archive holds beside its programs, and the text of its pages without their code blocks.
func archive(t *testing.T) (files fs.FS, pages map[string]string) {
	dir := t.TempDir()
	t.Chdir("../../..")
	if err := copyDocuments(dir); err != nil {
		t.Fatal(err)
	}
	files, pages = os.DirFS(dir), map[string]string{}
	err := fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".md" && path.Ext(name) != ".ipynb" {
			return err
		}
		text, err := fs.ReadFile(files, name)
		pages[name] = codeBlock.ReplaceAllString(string(text), "")
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files, pages
}

// anchors returns the names that GitHub gives to the headings of a page.
func anchors(page string) (names []string) {
	for _, title := range heading.FindAllStringSubmatch(page, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return names
}

func TestNoLinkBreaksInAnArchive(t *testing.T) {
	files, pages := archive(t)
	for name, page := range pages {
		for _, match := range link.FindAllStringSubmatch(page, -1) {
			if strings.Contains(match[1], ":") {
				continue // an address on the web
			}
			file, anchor, _ := strings.Cut(match[1], "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
			}
			if _, err := fs.Stat(files, target); err != nil {
				t.Errorf("%s links to %s, which an archive does not hold", name, target)
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s links to #%s, which is no heading of %s", name, anchor, target)
			}
		}
	}
}

func TestTheIndexListsEveryPage(t *testing.T) {
	const index = "docs/README.md"
	_, pages := archive(t)
	for name := range pages {
		if page, ok := strings.CutPrefix(name, "docs/"); ok && name != index && !strings.Contains(pages[index], "]("+page+")") {
			t.Errorf("%s does not list %s", index, page)
		}
	}
}
