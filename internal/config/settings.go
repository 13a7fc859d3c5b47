package config

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// Settings is what a command was told. Whatever lies outside its scope is at the default.
type Settings struct {
	Name, Out, Export, DataDir, TaskQueue, Listen, LogFormat string
	DatabaseDir, Join                                        string

	Queues                           []string
	Threads                          int   // at least 1
	Memory                           int64 // bytes; 0: detect
	CheckpointEvery, ShutdownTimeout time.Duration
	HeartbeatEvery                   time.Duration // 0: the default of the kind of server
	Verbose                          bool
	Temporal                         client.Config
	Store                            blob.Config

	Refine                 int     // points
	Precision, MaxDuration float64 // dB and s

	Description grid.Description // the model and the run, as the user wrote them
	Grid        *grid.Grid       // the same, parsed
	Warnings    []warning.Warning

	NameIsFromFile bool

	configFile, networkFile string
	given                   []string // the options and the command's own flags that the user set
}

// Given reports whether a flag, a variable or a file set the named option.
func (s *Settings) Given(name string) bool {
	return slices.Contains(s.given, name) || s.Grid.Gives(name) || name == networkOption && s.Grid.IsNetwork()
}

// Files returns the paths of the files that the settings have been read from so far.
func (s *Settings) Files() []string {
	d := s.Description
	files := slices.Concat([]string{s.configFile, s.networkFile, d.PointsFile}, slices.Collect(maps.Keys(d.Tables)), slices.Collect(maps.Keys(d.Matrices)),
		slices.Collect(maps.Keys(d.RegionTables)))
	return slices.DeleteFunc(files, func(path string) bool { return path == "" })
}

// Campaign returns the points that the settings describe. It may add to Warnings.
func (s *Settings) Campaign() (sweep.Campaign, error) {
	c, err := s.Grid.Campaign()
	c.Name = s.Name
	return c, err
}

func (s *Settings) addWarning(w warning.Warning) {
	const maxWarnings = 20 // a mistake in a table repeats on every row
	isRepeat := slices.ContainsFunc(s.Warnings, func(other warning.Warning) bool { return other.Text == w.Text })
	if len(s.Warnings) < maxWarnings && !isRepeat {
		s.Warnings = append(s.Warnings, w)
	}
}

func (s *Settings) warnOfIgnored(format string, args ...any) {
	s.addWarning(warning.New(warning.IgnoredSetting, nil, format, args...))
}

// fillDefaults sets the defaults that depend on the machine or on another setting.
func (s *Settings) fillDefaults() {
	s.DataDir = cmp.Or(s.Join, s.DataDir, defaultDataDir())
	s.Store.URL = cmp.Or(s.Store.URL, filepath.Join(s.DataDir, "store"))
	s.Threads = cmp.Or(s.Threads, machine.Cores())
	if strings.EqualFold(s.Listen, "off") {
		s.Listen = ""
	}
}

// defaultDataDir follows each system's convention for data that cannot be downloaded again.
func defaultDataDir() string {
	base := os.Getenv("XDG_DATA_HOME")
	home, err := os.UserHomeDir()
	switch {
	case filepath.IsAbs(base):
	case err != nil:
		return ".mesosweep"
	case runtime.GOOS == "windows":
		base = cmp.Or(os.Getenv("LOCALAPPDATA"), filepath.Join(home, "AppData", "Local"))
	case runtime.GOOS == "darwin":
		base = filepath.Join(home, "Library", "Application Support")
	default:
		base = filepath.Join(home, ".local", "share")
	}
	return filepath.Join(base, "mesosweep")
}
