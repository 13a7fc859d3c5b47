package config

import (
	"strings"

	"github.com/spf13/pflag"
)

// AddFlags declares the flags of a scope. Their names may be typed with _ for - and in any case.
func AddFlags(flags *pflag.FlagSet, scope Scope) {
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.ReplaceAll(strings.ToLower(name), "_", "-"))
	})
	for _, o := range options {
		switch {
		case !o.in(scope):
		case o.form == toggle:
			flags.Bool(o.Name, false, o.Help)
		default:
			flags.Var(&flagText{option: o, text: o.Default}, o.Name, o.usage())
		}
	}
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
