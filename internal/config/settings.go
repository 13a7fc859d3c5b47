package config

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

// Settings is what a command was told. Whatever lies outside its scope is at the default.
type Settings struct {
	Name, Out, Export, DataDir, TaskQueue, Listen, LogFormat string

	Queues                           []string
	Threads                          int   // at least 1
	Memory                           int64 // bytes; 0: detect
	CheckpointEvery, ShutdownTimeout time.Duration
	Verbose                          bool
	Temporal                         client.Config
	Store                            blob.Config
	Warnings                         []string

	scope        Scope
	given        map[string]*entry
	commandFlags []string // those of the command's own that were given
	file         *file
	engines      []string
	description  *description
	fault        error // the first one met while parsing
}

func newSettings(scope Scope) *Settings {
	return &Settings{scope: scope, given: map[string]*entry{}, file: &file{}}
}

// Given reports whether a flag, a variable or a file set the named option.
func (s *Settings) Given(name string) bool {
	if s.given[name] != nil || slices.Contains(s.commandFlags, name) {
		return true
	}
	if name == networkSpec.Name {
		return s.description.isNetwork
	}
	return slices.ContainsFunc(s.description.settings, func(st *setting) bool { return st.field == name })
}

func (s *Settings) warn(message string) {
	const most = 20 // a slip in a table repeats on every row
	if len(s.Warnings) < most && !slices.Contains(s.Warnings, message) {
		s.Warnings = append(s.Warnings, message)
	}
}

func (s *Settings) parse() error {
	s.Name, s.Out, s.Export = s.text(nameSpec), s.path(outSpec), s.word(exportSpec)
	s.engines, s.CheckpointEvery = s.words(enginesSpec), s.duration(checkpointSpec)
	s.DataDir, s.TaskQueue = cmp.Or(s.path(dataDirSpec), defaultDataDir()), s.text(taskQueueSpec)
	s.Threads, s.Memory = cmp.Or(int(s.number(threadsSpec)), runtime.GOMAXPROCS(0)), s.bytes(memorySpec)
	s.Queues, s.Listen, s.LogFormat = s.words(queuesSpec), s.text(listenSpec), s.word(logFormatSpec)
	s.ShutdownTimeout, s.Verbose = s.duration(shutdownSpec), s.toggle(verboseSpec)
	if strings.EqualFold(s.Listen, "off") {
		s.Listen = ""
	}
	s.Temporal = client.Config{
		Address: s.text(temporalSpec), Namespace: s.text(namespaceSpec), ServerName: s.text(serverNameSpec),
		TLS: s.toggle(tlsSpec), CA: s.path(temporalCASpec), Cert: s.path(certSpec), Key: s.path(keySpec),
		APIKey: s.Temporal.APIKey, APIKeyFile: s.path(apiKeyFileSpec),
	}
	s.Store = blob.Config{
		URL: cmp.Or(s.path(storeSpec), filepath.Join(s.DataDir, "store")), Endpoint: s.text(endpointSpec), Region: s.text(regionSpec),
		CA: s.path(s3CASpec), PathStyle: s.toggle(pathStyleSpec), InstanceRole: s.toggle(instanceRoleSpec),
	}
	s.check(s.entry(nameSpec), checkName(s.Name))
	if s.fault != nil {
		return s.fault
	}
	return s.describe()
}

func checkName(name string) error {
	const longest = 200
	if len(name) > longest || strings.ContainsFunc(name, unicode.IsControl) {
		return param.Errorf("name = %.60q is not allowed: a name has at most %d bytes and no control characters", name, longest)
	}
	return nil
}

// entry returns what was given for an option, or its default.
func (s *Settings) entry(spec param.Spec) *entry {
	if e := s.given[spec.Name]; e != nil {
		return e
	}
	return flagEntry(spec.Name, spec.Default)
}

func (s *Settings) check(e *entry, err error) { s.fault = cmp.Or(s.fault, e.locate(err)) }

func (s *Settings) needOne(e *entry, count int) {
	if count > 1 {
		s.check(e, param.Errorf("%s takes one value, not a list", e.key))
	}
}

func (s *Settings) text(spec param.Spec) string {
	e := s.entry(spec)
	s.needOne(e, len(e.texts))
	return cmp.Or(strings.TrimSpace(e.text()), spec.Default)
}

func (s *Settings) path(spec param.Spec) string { return s.entry(spec).path(s.text(spec)) }

func (s *Settings) toggle(spec param.Spec) bool {
	e := s.given[spec.Name]
	if e == nil {
		return false
	}
	on, err := parseToggle(e)
	s.fault = cmp.Or(s.fault, err)
	return on
}

// words returns the given choices in their declared order.
func (s *Settings) words(spec param.Spec) []string {
	e := s.entry(spec)
	words, err := parseWords(spec, e.texts...)
	s.check(e, err)
	return slices.DeleteFunc(slices.Clone(spec.Choices), func(choice string) bool { return !slices.Contains(words, choice) })
}

func (s *Settings) word(spec param.Spec) string {
	words := s.words(spec)
	s.needOne(s.entry(spec), len(words))
	return strings.Join(words, "")
}

func (s *Settings) number(spec param.Spec) float64 {
	e := s.entry(spec)
	list := numberList{spec: spec, unit: e.unit}
	x, err := list.checked(textfile.Clean(e.text()))
	if s.check(e, err); err != nil {
		return 0
	}
	return toFloat(x)
}

func (s *Settings) duration(spec param.Spec) time.Duration {
	return time.Duration(s.number(spec) * float64(time.Second)).Round(time.Microsecond)
}

var byteSize = regexp.MustCompile(`^(\d+\.?\d*(?:e\+?\d+)?) *(?:([kmgt])(i?))?b?$`)

// bytes reads a size as people and Kubernetes write it: 8GiB, 8Gi, 500MB or a number of bytes.
func (s *Settings) bytes(spec param.Spec) int64 {
	const least, most = 1 << 20, 1 << 50
	text := s.text(spec)
	if text == "" || text == "0" {
		return 0
	}
	var size float64
	if parts := byteSize.FindStringSubmatch(strings.ToLower(textfile.Clean(text))); parts != nil {
		size, _ = strconv.ParseFloat(parts[1], 64)
		base := 1000.0
		if parts[3] != "" {
			base = 1024
		}
		for range strings.Index(" kmgt", parts[2]) {
			size *= base
		}
	}
	if size < least || size > most {
		s.check(s.entry(spec), param.Errorf("%s = %.60q is out of range: allowed is 1MiB to 1024TiB, with its unit, as in 8GiB", spec.Name, text))
		return 0
	}
	return int64(size)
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
