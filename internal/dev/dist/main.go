// Dist builds the release archives, the Python wheels and their checksums. Run it from the top of the repository.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const versionVariable = "github.com/mesosweep/mesosweep/internal/build.version"

func main() {
	version := flag.String("version", "devel", "the release's name")
	out := flag.String("out", "dist", "the folder for the archives")
	targets := flag.String("targets", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64", "systems to build for")
	python := flag.String("python", "python3", "the Python that builds the wheels; empty for no wheels")
	flag.Parse()
	log.SetFlags(0)
	if err := os.MkdirAll(*out, 0o777); err != nil {
		log.Fatal(err)
	}
	var sums strings.Builder
	for target := range strings.SplitSeq(*targets, ",") {
		files, err := release(*version, target, *python)
		if err != nil {
			log.Fatalf("%s: %v", target, err)
		}
		for _, f := range files {
			if err := os.WriteFile(filepath.Join(*out, f.name), f.data, 0o666); err != nil {
				log.Fatal(err)
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(f.data), f.name)
			fmt.Println(filepath.Join(*out, f.name))
		}
	}
	if err := os.WriteFile(filepath.Join(*out, "SHA256SUMS"), []byte(sums.String()), 0o666); err != nil {
		log.Fatal(err)
	}
}

type file struct {
	name string
	data []byte
}

// release returns the archive for one system, and then its wheel.
func release(version, target, python string) ([]file, error) {
	staging, err := os.MkdirTemp("", "mesosweep-dist")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(staging)
	system, arch, _ := strings.Cut(target, "/")
	name := fmt.Sprintf("mesosweep_%s_%s_%s", version, system, arch)
	if err := stage(filepath.Join(staging, name), version, system, arch); err != nil {
		return nil, err
	}
	suffix, pack := ".tar.gz", packTar
	if system == "windows" {
		suffix, pack = ".zip", packZip
	}
	var archive bytes.Buffer
	if err := pack(&archive, os.DirFS(staging)); err != nil {
		return nil, err
	}
	files := []file{{name + suffix, archive.Bytes()}}
	if python == "" {
		return files, nil
	}
	wheel, err := buildWheel(python, filepath.Join(staging, name), filepath.Join(staging, "wheel"), version, target)
	if err != nil {
		return nil, err
	}
	data, err := os.ReadFile(wheel)
	return append(files, file{filepath.Base(wheel), data}), err
}

func stage(dir, version, system, arch string) error {
	compile := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X "+versionVariable+"="+version, "-o", dir+string(filepath.Separator), "./cmd/...")
	compile.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	compile.Stderr = os.Stderr
	if err := compile.Run(); err != nil {
		return err
	}
	list := exec.Command("go", "run", "./internal/dev/licences", "-target", system+"/"+arch, "./cmd/...")
	list.Stderr = os.Stderr
	licences, err := list.Output()
	if err := errors.Join(err, os.WriteFile(filepath.Join(dir, "THIRD_PARTY_LICENSES.txt"), licences, 0o666)); err != nil {
		return err
	}
	return copyDocuments(dir)
}

// copyDocuments adds all that an archive takes from the repository as it is.
func copyDocuments(dir string) error {
	for _, folder := range []string{"docs", "examples", "charts"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(folder)); err != nil {
			return err
		}
	}
	for _, name := range []string{"README.md", "CHANGELOG.md", "LICENSE"} {
		if err := copyFile(filepath.Join(dir, name), name); err != nil {
			return err
		}
	}
	return nil
}

func packTar(w io.Writer, files fs.FS) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(files), archive.Close(), compressed.Close())
}

func packZip(w io.Writer, files fs.FS) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(files), archive.Close())
}
