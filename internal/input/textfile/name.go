package textfile

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
)

// Key returns a key or a column's name in lower case, with hyphens between its words.
func Key(name string) string {
	between := func(r rune) bool { return r == '_' || r == '-' || r == '"' || r == '\'' || unicode.IsSpace(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(Clean(name)), between), "-")
}

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)-?[(\[](?:in-)?-?([^()\[\]]*?)-?[)\]]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?:-in-|-?[/,]-?|-)((?:1/|spikes/|sp/)?[^-/,]+)$`)
)

// SplitUnit parts a name such as "time_ms", "Time (ms)" or "t/s" into its Key and its unit. What
// stands in brackets is returned as the unit even if it is none.
func SplitUnit(name string) (key, unit string) {
	key = Key(name)
	if parts := bracketedUnit.FindStringSubmatch(key); parts != nil {
		return parts[1], parts[2]
	}
	// After a hyphen, m, min and k are words: tau_m, delay_min.
	if parts := trailingUnit.FindStringSubmatch(key); parts != nil && param.IsUnit(parts[2]) && parts[2] != "m" && parts[2] != "min" && parts[2] != "k" {
		return parts[1], parts[2]
	}
	return key, ""
}
