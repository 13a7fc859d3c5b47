package config

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

const (
	variablePrefix = "MESOSWEEP_"
	apiKeyVariable = variablePrefix + "TEMPORAL_API_KEY"
)

func variableOf(name string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}

// Load reads the settings of a scope: a flag wins over a variable, that over the --config file, and
// that over the default. The file may hold keys of other scopes. Flags that the command declared
// itself are set from their variable or key too.
func Load(flags *pflag.FlagSet, scope Scope) (*Settings, error) {
	s := newSettings(scope)
	var commandFlags []string
	flags.VisitAll(func(flag *pflag.Flag) {
		if o, ours := optionOf(flag.Name); (!ours || !o.in(scope)) && !flag.Hidden && flag.Name != "help" && flag.Name != "version" {
			commandFlags = append(commandFlags, flag.Name)
		}
	})
	layers := viper.New()
	for _, name := range append(optionNames(func(o option) bool { return o.in(scope) }), commandFlags...) {
		if err := layers.BindEnv(name, variableOf(name)); err != nil {
			return nil, err
		}
	}
	if err := layers.BindPFlags(flags); err != nil {
		return nil, err
	}
	if path := layers.GetString(configSpec.Name); path != "" {
		if err := s.mergeFile(layers, new(entry).path(path), commandFlags); err != nil {
			return nil, err
		}
	}
	for _, o := range options {
		if e := winner(layers, flags, o.Name); e != nil && o.in(scope) {
			s.given[o.Name] = e
		}
	}
	for _, name := range commandFlags {
		if err := s.setCommandFlag(flags, winner(layers, flags, name)); err != nil {
			return nil, err
		}
	}
	if flag := flags.Lookup("engine"); flag != nil && scope&Sweep == 0 && slices.Contains(enginesSpec.Choices, flag.Value.String()) {
		s.given[enginesSpec.Name] = flagEntry(enginesSpec.Name, flag.Value.String())
	}
	s.warnOfVariables(commandFlags)
	s.warnOfIdleFlags(flags)
	s.Temporal.APIKey = strings.TrimSpace(os.Getenv(apiKeyVariable))
	if err := s.parse(); err != nil {
		return nil, err
	}
	return s, nil
}

// mergeFile hands the file's entries to viper as they are, since it would drop their lines.
func (s *Settings) mergeFile(layers *viper.Viper, path string, commandFlags []string) (err error) {
	if s.file, err = readFile(path, inConfigFile, commandFlags); err != nil {
		return err
	}
	if len(s.file.top.entries)+len(s.file.populations)+len(s.file.paths) == 0 {
		s.warn(path + " holds no settings, so the defaults are used")
	}
	keys := map[string]any{}
	for _, e := range s.file.top.entries {
		if e.key == configSpec.Name {
			return e.errorf("one file of settings cannot name another")
		}
		if !strings.Contains(e.key, ".") {
			keys[e.key] = e
		}
	}
	return layers.MergeConfigMap(keys)
}

func flagEntry(name, text string) *entry {
	return &entry{key: name, texts: []string{text}, rank: inFlag, origin: "--" + name}
}

// winner returns what the highest layer says of a setting, or nil if none does.
func winner(layers *viper.Viper, flags *pflag.FlagSet, name string) *entry {
	if !layers.IsSet(name) {
		return nil
	}
	if e, inFile := layers.Get(name).(*entry); inFile {
		return e
	}
	e := flagEntry(name, layers.GetString(name))
	if !flags.Changed(name) {
		e.rank, e.origin = inVariable, variableOf(name)
	}
	return e
}

func (s *Settings) setCommandFlag(flags *pflag.FlagSet, e *entry) error {
	if e == nil {
		return nil
	}
	s.commandFlags = append(s.commandFlags, e.key)
	if e.rank == inFlag {
		return nil
	}
	text := e.text()
	if flags.Lookup(e.key).Value.Type() == "bool" {
		on, err := parseToggle(e)
		if err != nil {
			return err
		}
		text = fmt.Sprint(on)
	}
	if err := flags.Set(e.key, text); err != nil {
		return e.errorf("%v", err)
	}
	return nil
}

// warnOfVariables points out variables that look like a slip for one that is read.
func (s *Settings) warnOfVariables(commandFlags []string) {
	known := []string{apiKeyVariable}
	for _, name := range slices.Concat(blockKeys[""], commandKeys, commandFlags) {
		known = append(known, variableOf(name))
	}
	for _, variable := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(variable, "=")
		if !strings.HasPrefix(name, variablePrefix) || slices.Contains(known, name) {
			continue
		}
		if best, edits := nearest(name, known); edits <= 1 {
			s.warn(fmt.Sprintf("the variable %s is ignored: the nearest is %s", name, best))
		}
	}
}

// Points returns the campaign that flags of the given names and values describe. It reads neither
// variables nor a file of settings.
func Points(values map[string]string) (sweep.Campaign, error) {
	s := newSettings(Model | Run | Sweep)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if o, known := optionOf(name); !known || o.Name != name || o.scope&s.scope == 0 {
			return sweep.Campaign{}, unknownKey("campaign", "flag", name, optionNames(func(o option) bool { return o.in(s.scope) }))
		}
		s.given[name] = flagEntry(name, values[name])
	}
	if err := s.parse(); err != nil {
		return sweep.Campaign{}, err
	}
	return s.Campaign()
}

func parseToggle(e *entry) (bool, error) {
	switch strings.ToLower(e.text()) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, e.errorf("%s = %.60q is unknown: choose true or false", e.key, e.text())
}
