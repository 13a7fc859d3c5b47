// Licences prints the licences and notices of all that the named packages link, Go itself included.
// Most of them ask to be passed on with a program.
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

var licenceName = regexp.MustCompile(`(?i)^(.*[-_])?(licen[cs]e|copying|notice|patents)([-_][\w-]*)?(\.(txt|md|rst|mit|bsd|apache))?$`)

// goPackage is what `go list` says of a package. The standard library's have no module.
type goPackage struct {
	Dir, Root string
	Module    *struct {
		Path, Version, Dir string
		Main               bool
	}
}

func main() {
	log.SetFlags(0)
	target := flag.String("target", runtime.GOOS+"/"+runtime.GOARCH, "the system that the packages are built for")
	flag.Parse()
	if err := write(*target, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func write(target string, patterns []string) error {
	files, err := findLicences(target, patterns)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	text.WriteString("The programs of mesosweep contain the following software, under these terms.\n")
	for _, module := range slices.Sorted(maps.Keys(files)) {
		if len(files[module]) == 0 {
			log.Printf("%s comes without a licence file", module)
			fmt.Fprintf(&text, "\n======== %s comes without a licence file: see its repository.\n", module)
		}
		for _, name := range slices.Sorted(maps.Keys(files[module])) {
			content, err := os.ReadFile(files[module][name])
			if err != nil {
				return err
			}
			fmt.Fprintf(&text, "\n======== %s: %s\n\n%s", module, name, content)
		}
	}
	_, err = text.WriteTo(os.Stdout)
	return err
}

// findLicences returns the paths of the licence files, by module and by their names within it.
func findLicences(target string, patterns []string) (map[string]map[string]string, error) {
	list := exec.Command("go", append([]string{"list", "-deps", "-json=Dir,Root,Module"}, patterns...)...)
	system, arch, _ := strings.Cut(target, "/")
	list.Env, list.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	listing, err := list.Output()
	if err != nil {
		return nil, err
	}
	files := map[string]map[string]string{}
	for packages := json.NewDecoder(bytes.NewReader(listing)); packages.More(); {
		var p goPackage
		if err := packages.Decode(&p); err != nil {
			return nil, err
		}
		module, root := "Go", p.Root
		if p.Module != nil && p.Module.Main {
			continue
		} else if p.Module != nil {
			module, root = p.Module.Path+" "+p.Module.Version, p.Module.Dir
		}
		if files[module] == nil {
			files[module] = map[string]string{}
		}
		// Code that a module has borrowed keeps its own licence in its folder.
		for dir := p.Dir; strings.HasPrefix(dir, root); dir = filepath.Dir(dir) {
			entries, err := os.ReadDir(dir)
			if err != nil {
				return nil, err
			}
			for _, entry := range entries {
				if path := filepath.Join(dir, entry.Name()); !entry.IsDir() && licenceName.MatchString(entry.Name()) {
					files[module][filepath.ToSlash(path[len(root)+1:])] = path
				}
			}
		}
	}
	return files, nil
}
