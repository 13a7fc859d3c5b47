// Package build says which program is running, and on what.
package build

import (
	"os"
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/cpu"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// version is set by the linker in release archives.
var version string

// Info identifies a build.
type Info struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	// Arithmetic is equal for builds that give the same bytes for the same recipe.
	Arithmetic string `json:"arithmetic"`
}

// Machine describes where something ran.
type Machine struct {
	Host  string `json:"host"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	Cores int    `json:"cores"`
	AVX2  bool   `json:"avx2"`
}

// This returns the running build.
func This() Info {
	info := Info{Version: version, Go: runtime.Version(), Arithmetic: portable.Arithmetic()}
	if module, ok := debug.ReadBuildInfo(); ok && info.Version == "" && module.Main.Version != "(devel)" {
		info.Version = module.Main.Version
	}
	if info.Version == "" {
		info.Version = "devel"
	}
	return info
}

// Here returns the machine that runs this process.
func Here() Machine {
	host, _ := os.Hostname() // provenance without a name is still worth having
	return Machine{Host: host, OS: runtime.GOOS, Arch: runtime.GOARCH, Cores: runtime.NumCPU(), AVX2: cpu.X86.HasAVX2}
}
