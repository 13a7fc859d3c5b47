package main

import "testing"

func TestVersionsAreValidForPython(t *testing.T) {
	for version, want := range map[string]string{"v1.2.0": "1.2.0", "v1.2-3-gabc-dirty": "1.2+3.gabc.dirty", "9abcebf": "0+9abcebf", "devel": "0+devel"} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%s became %s, want %s", version, got, want)
		}
	}
}
