package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// platformTags tells pip where a wheel runs. The starter is static, and needs only what Go itself does.
var platformTags = map[string]string{
	"linux/amd64":   "manylinux2014_x86_64",
	"linux/arm64":   "manylinux2014_aarch64",
	"darwin/amd64":  "macosx_12_0_x86_64",
	"darwin/arm64":  "macosx_12_0_arm64",
	"windows/amd64": "win_amd64",
	"windows/arm64": "win_arm64",
}

var (
	releaseNumber   = regexp.MustCompile(`^v(\d+(?:\.\d+)*)(?:-|$)`)
	lettersOrDigits = regexp.MustCompile(`[a-z0-9]+`)
)

// pythonVersion writes what `git describe` gives as PEP 440 wants it: v1.2-3-gabc becomes 1.2+3.gabc.
func pythonVersion(version string) string {
	number := "0"
	if parts := releaseNumber.FindStringSubmatch(version); parts != nil {
		number, version = parts[1], version[len(parts[0]):]
	}
	if words := lettersOrDigits.FindAllString(strings.ToLower(version), -1); words != nil {
		return number + "+" + strings.Join(words, ".")
	}
	return number
}

// buildWheel has setuptools pack the Python package with the starter of an unpacked release.
// It works in the empty folder scratch, and returns the wheel's path there.
func buildWheel(python, release, scratch, version, target string) (string, error) {
	tag := platformTags[target]
	if tag == "" {
		return "", fmt.Errorf("there is no platform tag for a wheel: give -python '' to build the archive alone")
	}
	if err := os.CopyFS(filepath.Join(scratch, "mesosweep"), os.DirFS("python/mesosweep")); err != nil {
		return "", err
	}
	starter := "starter"
	if strings.HasPrefix(target, "windows") {
		starter += ".exe"
	}
	for to, from := range map[string]string{
		"pyproject.toml":           "python/pyproject.toml",
		"README.md":                "python/README.md",
		"LICENSE":                  "LICENSE",
		"LICENSES_THIRD_PARTY.txt": filepath.Join(release, "THIRD_PARTY_LICENSES.txt"), // setuptools packs LICENSE*
		"mesosweep/" + starter:     filepath.Join(release, starter),
	} {
		if err := copyFile(filepath.Join(scratch, to), from); err != nil {
			return "", err
		}
	}
	for name, text := range map[string]string{
		"mesosweep/_version.py": fmt.Sprintf("__version__ = %q\n", pythonVersion(version)),
		"setup.cfg":             "[bdist_wheel]\nplat_name = " + tag + "\n",
	} {
		if err := os.WriteFile(filepath.Join(scratch, name), []byte(text), 0o666); err != nil {
			return "", err
		}
	}
	pip := exec.Command(python, "-m", "pip", "wheel", "--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--wheel-dir", scratch, scratch)
	pip.Stderr = os.Stderr
	if err := pip.Run(); err != nil {
		return "", fmt.Errorf("building the wheel needs a Python with pip and setuptools 70.1 or later: %w", err)
	}
	return filepath.Join(scratch, fmt.Sprintf("mesosweep-%s-py3-none-%s.whl", pythonVersion(version), tag)), nil
}

// copyFile keeps the permissions, so that a program stays one.
func copyFile(to, from string) error {
	info, err := os.Stat(from)
	if err != nil {
		return err
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, info.Mode().Perm())
}
