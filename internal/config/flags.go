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
	engines := enginesOption
	if flags.Lookup(engineFlag) != nil {
		engines = engineFlag
	}
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name = strings.ReplaceAll(strings.ToLower(name), "_", "-"); name == engineFlag || name == enginesOption {
			name = engines
		}
		return pflag.NormalizedName(name)
	})
	for _, o := range allOptions {
		_, isBool := o.target.(*bool)
		switch {
		case !o.in(scope | tolerated), flags.Lookup(o.Name) != nil:
			continue
		case isBool:
			flags.Bool(o.Name, false, o.Help)
		default:
			flags.Var(&flagText{option: o, text: o.Default}, o.Name, o.usage())
		}
		flags.Lookup(o.Name).Hidden = !o.in(scope)
	}
}

// warnOfIdleFlags points out the tolerated flags, except those that change no result.
func (s *Settings) warnOfIdleFlags(flags *pflag.FlagSet) {
	flags.Visit(func(flag *pflag.Flag) {
		if flag.Hidden && !slices.Contains([]string{"data-dir", "database-dir", "threads", "memory", "checkpoint-every", "heartbeat-every"}, flag.Name) {
			s.warnOfIgnored("--%s has no effect on this command", flag.Name)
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
	if f.option.Name == setOption && f.text != "" {
		text = f.text + "\n" + text
	}
	f.text = text
	return nil
}

// Type is what help shows after the flag's name.
func (f *flagText) Type() string {
	_, isPath := f.option.target.(*filePath)
	switch o := f.option; {
	case o.Name == setOption:
		return "PATH=VALUES"
	case isPath:
		return "PATH"
	case o.isText():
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
	if len(o.Physical) > 0 {
		return o.Help + " [also in " + strings.Join(o.Physical, " or ") + "]"
	}
	return o.Help
}
