package config

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	variablePrefix = "MESOSWEEP"
	apiKey         = "temporal-api-key" // it is a secret, so it has a variable but no flag and no key
)

// variableOf returns the variable from which viper reads an option.
func variableOf(name string) string {
	return variablePrefix + "_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
}

// loader fills Settings. Viper finds each value; the loader adds where it came from, for messages
// and for the rules by which a parameter in one place replaces another.
type loader struct {
	*Settings
	viper        *viper.Viper
	scope        Scope
	flags        *pflag.FlagSet
	commandFlags []string     // those that the command declared itself
	fileEntries  []grid.Entry // the top level of the --config file
}

// Load reads the settings of a scope: a flag wins over a variable, that over the --config file, and
// that over the default. The file may hold keys of other scopes. Flags that the command declared
// itself are set from their variable or key too.
func Load(flags *pflag.FlagSet, scope Scope) (*Settings, error) {
	l := loader{Settings: &Settings{}, viper: viper.New(), scope: scope, flags: flags}
	flags.VisitAll(func(flag *pflag.Flag) {
		isOption := optionNamed(flag.Name).in(scope)
		if !isOption && !flag.Hidden && flag.Name != "help" && flag.Name != "version" {
			l.commandFlags = append(l.commandFlags, flag.Name)
		}
	})
	l.viper.SetEnvPrefix(variablePrefix)
	l.viper.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	l.viper.AutomaticEnv()
	if err := l.viper.BindPFlags(flags); err != nil {
		return nil, err
	}
	for _, step := range []func() error{l.readConfigFile, l.readOptions, l.setCommandFlags, l.readNetworkFile, l.parseGrid, l.checkVariables} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	l.warnOfIdleFlags(flags)
	return l.Settings, nil
}

// readFile reads a file whose top level may hold any option, besides the model.
func (l *loader) readFile(path string, rank grid.Rank) (grid.Description, error) {
	other := grid.OtherKeys{Sections: []string{"temporal", "store", "s3", "worker"}}
	for _, o := range allOptions {
		other.Keys = append(other.Keys, o.spec)
	}
	for _, name := range slices.Concat(commandKeys, l.commandFlags, []string{apiKey}) {
		other.Keys = append(other.Keys, spec{Name: name})
	}
	file, err := grid.ReadFile(path, rank, other)
	if e := grid.Find(file.Entries, apiKey); e != nil {
		return file, e.Errorf("an API key does not belong in this file: use temporal-api-key-file or %s", variableOf(apiKey))
	}
	return file, err
}

// readConfigFile parses the file with package grid and gives viper the values, because viper's own
// parsers would lose the lines, the order of the populations and the letter case of their names.
func (l *loader) readConfigFile() error {
	path := grid.Entry{}.FilePath(l.viper.GetString(configOption))
	if path == "" {
		return nil
	}
	l.configFile = path
	file, err := l.readFile(path, grid.RankConfigFile)
	if err != nil {
		return err
	}
	if len(file.Entries)+len(file.Populations)+len(file.Paths)+len(file.Variables) == 0 {
		return param.Errorf("%s holds no settings: for the defaults, leave out --config", path)
	}
	l.fileEntries, file.Entries = file.Entries, nil
	values := map[string]any{}
	for _, e := range l.fileEntries {
		switch {
		case e.Key == configOption:
			return e.Errorf("one file of settings cannot name another")
		case grid.IsParameter(e.Key) && optionNamed(e.Key).Name == "": // it has no flag, as V_th and a second stimulus
			file.Entries = append(file.Entries, e)
		default:
			values[e.Key] = e.Text()
		}
	}
	if l.scope&Model != 0 {
		l.Description = file
	}
	return l.viper.MergeConfigMap(values)
}

// entry returns the value that viper finds for a name, with its origin.
func (l *loader) entry(name string) grid.Entry {
	e := grid.Entry{Key: name, Texts: []string{l.viper.GetString(name)}, Rank: grid.RankFlag, Origin: "--" + name}
	switch {
	case l.flags.Changed(name):
	case os.Getenv(variableOf(name)) != "":
		e.Rank, e.Origin = grid.RankVariable, variableOf(name)
	case l.viper.InConfig(name):
		return *grid.Find(l.fileEntries, name)
	}
	e.Replaces = grid.Find(l.fileEntries, name)
	return e
}

func (l *loader) readOptions() error {
	for _, o := range l.options() {
		e := grid.Entry{Texts: []string{o.Default}}
		isGiven := o.in(l.scope) && l.viper.IsSet(o.Name)
		if isGiven {
			e = l.entry(o.Name)
			l.given = append(l.given, o.Name)
		}
		if o.target != nil {
			if err := o.parse(e); err != nil {
				return e.Locate(err)
			}
		} else if isGiven {
			l.Description.Entries = append(l.Description.Entries, e)
		}
	}
	l.Temporal.APIKey = strings.TrimSpace(l.viper.GetString(apiKey))
	l.Description.SharedNoise = slices.Contains(l.given, independentNoiseOption) && !l.Description.IndependentNoise
	l.fillDefaults()
	l.NameIsFromFile = l.entry("name").Rank == grid.RankConfigFile
	return l.entry("name").Locate(grid.CheckName(l.Name))
}

func (l *loader) setCommandFlags() error {
	for _, name := range l.commandFlags {
		if !l.viper.IsSet(name) {
			continue
		}
		l.given = append(l.given, name)
		if e := l.entry(name); e.Rank != grid.RankFlag {
			if err := l.setFlag(e); err != nil {
				return e.Errorf("%v", err)
			}
		}
	}
	return nil
}

func (l *loader) setFlag(e grid.Entry) error {
	value := l.flags.Lookup(e.Key).Value
	if list, isRepeatable := value.(pflag.SliceValue); isRepeatable {
		return list.Replace(e.Texts)
	}
	if value.Type() == "bool" {
		isOn, err := parseBool(e.Key, e.Text())
		return cmp.Or(err, l.flags.Set(e.Key, strconv.FormatBool(isOn)))
	}
	return l.flags.Set(e.Key, e.Text())
}

// readNetworkFile puts the populations and projections of --network into the description. The
// file's other parameters come below those from all other places.
func (l *loader) readNetworkFile() error {
	if l.networkFile == "" {
		return nil
	}
	d := &l.Description
	if e := l.entry(networkOption); e.Rank == grid.RankConfigFile && len(d.Populations) > 0 {
		return e.Errorf("give either a network file or populations, not both")
	}
	file, err := l.readFile(l.networkFile, grid.RankNetworkFile)
	if err != nil {
		return err
	}
	if len(file.Populations) == 0 {
		return param.Errorf("%s has no populations: a network file lists them under \"populations\"", l.networkFile)
	}
	for _, e := range file.Entries {
		if grid.IsModelKey(e.Key) {
			d.Entries = append(d.Entries, e)
		} else if e.Key != "name" {
			l.warnOfIgnored("%s: %s is ignored in a network file; --config reads it", e.Origin, e.Key)
		}
	}
	d.Populations, d.Projections = file.Populations, file.Projections
	d.Paths, d.Variables = append(file.Paths, d.Paths...), append(file.Variables, d.Variables...)
	return nil
}

func (l *loader) parseGrid() (err error) {
	d := &l.Description
	if slices.Contains(l.given, setOption) {
		paths, err := l.entry(setOption).SplitPaths()
		if err != nil {
			return err
		}
		d.Paths = append(d.Paths, paths...)
	}
	if l.scope&Sweep == 0 { // the command runs one engine, or none
		d.Engines = nil
		if flag := l.flags.Lookup(engineFlag); flag != nil && slices.Contains(Choices(enginesOption), flag.Value.String()) {
			d.Engines = []string{flag.Value.String()}
		}
	}
	l.Grid, err = grid.New(d, l.addWarning)
	return err
}

// checkVariables points out variables that are one typing error away from one that is read, and refuses
// those that would have changed the result.
func (l *loader) checkVariables() error {
	var known []string
	for _, name := range slices.Concat(optionNames(), commandKeys, l.commandFlags, []string{apiKey}) {
		known = append(known, variableOf(name))
	}
	for _, variable := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(variable, "=")
		if !strings.HasPrefix(name, variablePrefix+"_") || slices.Contains(known, name) {
			continue
		}
		best, edits := grid.Nearest(name, known)
		isMeant := func(o option) bool { return variableOf(o.Name) == best && o.scope&l.scope&(Model|Run) != 0 }
		switch {
		case edits > 1:
		case slices.ContainsFunc(allOptions, isMeant):
			return param.Errorf("the variable %s is unknown: the nearest is %s; rename or unset it", name, best)
		default:
			l.warnOfIgnored("the variable %s is ignored: the nearest is %s", name, best)
		}
	}
	return nil
}
