// Dist builds the release archives and their checksums. Run it from the top of the repository.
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
	flag.Parse()
	log.SetFlags(0)
	if err := os.MkdirAll(*out, 0o777); err != nil {
		log.Fatal(err)
	}
	var sums strings.Builder
	for target := range strings.SplitSeq(*targets, ",") {
		system, arch, _ := strings.Cut(target, "/")
		name, data, err := release(*version, system, arch, *out)
		if err != nil {
			log.Fatalf("%s: %v", target, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(*out, name))
	}
	if err := os.WriteFile(filepath.Join(*out, "SHA256SUMS"), []byte(sums.String()), 0o666); err != nil {
		log.Fatal(err)
	}
}

// release writes one archive, and returns its name and content.
func release(version, system, arch, out string) (name string, data []byte, err error) {
	staging, err := os.MkdirTemp("", "mesosweep-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(staging)
	name = fmt.Sprintf("mesosweep_%s_%s_%s", version, system, arch)
	if err := stage(filepath.Join(staging, name), version, system, arch); err != nil {
		return "", nil, err
	}
	suffix, pack := ".tar.gz", packTar
	if system == "windows" {
		suffix, pack = ".zip", packZip
	}
	var archive bytes.Buffer
	if err := pack(&archive, os.DirFS(staging)); err != nil {
		return "", nil, err
	}
	return name + suffix, archive.Bytes(), os.WriteFile(filepath.Join(out, name+suffix), archive.Bytes(), 0o666)
}

func stage(dir, version, system, arch string) error {
	compile := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X "+versionVariable+"="+version, "-o", dir+string(filepath.Separator), "./cmd/...")
	compile.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	compile.Stderr = os.Stderr
	if err := compile.Run(); err != nil {
		return err
	}
	for _, folder := range []string{"docs", "examples", "charts"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(folder)); err != nil {
			return err
		}
	}
	for _, file := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(file)
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, file), text, 0o666)); err != nil {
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
