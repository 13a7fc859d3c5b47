package config

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// tolerated are the groups whose flags a command takes even if it has no use for them, so that a
// script can pass the same ones to all.
const tolerated = Sweep | Named | Deliver | Service | Machine

// AddFlags declares the flags of a scope, and hides the tolerated ones of other scopes. Their names
// may be typed with _ for - and in any case, and --engine and --engines stand for each other.
func AddFlags(flags *pflag.FlagSet, scope Scope) {
	engines := enginesSpec.Name
	if flags.Lookup("engine") != nil {
		engines = "engine"
	}
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name = strings.ReplaceAll(strings.ToLower(name), "_", "-"); name == "engine" || name == enginesSpec.Name {
			name = engines
		}
		return pflag.NormalizedName(name)
	})
	for _, o := range options {
		switch {
		case !o.in(scope | tolerated), flags.Lookup(o.Name) != nil:
			continue
		case o.form == toggle:
			flags.Bool(o.Name, false, o.Help)
		default:
			flags.Var(&flagText{option: o, text: o.Default}, o.Name, o.usage())
		}
		flags.Lookup(o.Name).Hidden = !o.in(scope)
	}
}

// warnOfIdleFlags points out the tolerated flags, but for those that never change what one gets.
func (s *Settings) warnOfIdleFlags(flags *pflag.FlagSet) {
	flags.Visit(func(flag *pflag.Flag) {
		if flag.Hidden && !slices.Contains([]string{dataDirSpec.Name, threadsSpec.Name, memorySpec.Name, checkpointSpec.Name}, flag.Name) {
			s.warn("--" + flag.Name + " has no effect on this command")
		}
	})
}

// flagText keeps a flag as typed, so that flags, variables and files are parsed in one place.
type flagText struct {
	option option
	text   string
}

func (f *flagText) String() string { return f.text }

func (f *flagText) Set(text string) error {
	if f.option.Name == setSpec.Name && f.text != "" {
		text = f.text + "\n" + text
	}
	f.text = text
	return nil
}

// Type is what help shows after the flag's name.
func (f *flagText) Type() string {
	switch o := f.option; {
	case o.Name == setSpec.Name:
		return "PATH=VALUES"
	case o.form == filePath:
		return "PATH"
	case o.form == freeText:
		return "TEXT"
	case len(o.Choices) > 0:
		return "WORD"
	case o.Unit == "" || o.Whole:
		return "NUMBER"
	default:
		return o.Unit
	}
}

func (o option) usage() string {
	if len(o.Choices) > 0 {
		return o.Help + " [" + strings.Join(o.Choices, ", ") + "]"
	}
	return o.Help
}
