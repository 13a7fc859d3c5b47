package config

import (
	"cmp"
	"fmt"
	"strings"
)

const pythonHeading = `# Generated from the declarations of the flags by: go test ./internal/config -run Generated -update
# ruff: noqa: E501
# fmt: off
"""The keywords that all functions share."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsFloat, TypedDict

Path = str | os.PathLike[str]
# A number, text such as "20ms" or "5:12:0.5", a quantity with a unit, or several of these to sweep.
# A DataFrame, a 2-D array or a Series with names is a table of values for populations or regions.
Value = SupportsFloat | str | Iterable[SupportsFloat | str]


class Options(TypedDict, total=False):
    """The flags, with _ in place of -, and the blocks of a network file."""

    populations: Sequence[Mapping[str, Any]] | Mapping[str, Mapping[str, Any]]
    projections: Sequence[Mapping[str, Any]] | Mapping[str, Any]
    stimuli: Sequence[Mapping[str, Any]]
    variables: Mapping[str, Value | Path]
`

// pythonOptions returns the module that gives editors and type checkers the Python package's keywords.
func pythonOptions() string {
	special := map[string]string{
		configOption: "Path | Mapping[str, Any]", networkOption: "Path | Mapping[str, Any]", "stimulus": "Value | Path | Mapping[str, Any]",
		setOption: "Mapping[str, Value] | Sequence[str] | str", "points": "Any",
		"regions": "Value | Path", "connectome": "Path", "fc": "Any",
	}
	text := pythonHeading
	for _, o := range allOptions {
		if o.scope == Worker {
			continue
		}
		kind := "Value"
		switch o.target.(type) {
		case *bool:
			kind = "bool"
		case *filePath:
			kind = "Path"
		}
		text += fmt.Sprintf("    %s: %s\n    %q\n", strings.ReplaceAll(o.Name, "-", "_"), cmp.Or(special[o.Name], kind), o.schema().Description)
	}
	return text
}
