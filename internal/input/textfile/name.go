package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
)

// plainRune replaces look-alikes of the space and the minus, and drops invisible characters: the
// byte-order mark, zero-width spaces, direction marks, the soft hyphen and DOS's end-of-file mark.
func plainRune(r rune) rune {
	switch r {
	case '\u2212':
		return '-'
	case '\ufeff', '\u200b', '\u2060', '\u200e', '\u200f', '\u00ad', '\x1a':
		return -1
	}
	if r > unicode.MaxASCII && unicode.Is(unicode.Zs, r) {
		return ' '
	}
	return r
}

// Clean returns a value or a key in the characters of an ASCII keyboard, without outer spaces.
func Clean(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r >= '\u2010' && r <= '\u2014': // hyphens and dashes
			return '-'
		case r >= '\uff01' && r <= '\uff5e': // full-width forms
			return r - '\uff01' + '!'
		case r == '“', r == '”', r == '„':
			return '"'
		case r == '‘', r == '’':
			return '\''
		}
		return plainRune(r)
	}, text))
}

// Key returns a key or a column's name in lower case, with hyphens between its words.
func Key(name string) string {
	isBreak := func(r rune) bool { return strings.ContainsRune(`_-"'`, r) || unicode.IsSpace(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(Clean(name)), isBreak), "-")
}

var (
	// bracketedUnit matches keys such as "time-(ms)" and "time[in-ms]".
	bracketedUnit = regexp.MustCompile(`^(.*?)-?[(\[](?:in-)?-?([^()\[\]]*?)-?[)\]]$`)
	// trailingUnit matches keys such as "time-ms", "time-in-ms", "t/s" and "rate,-spikes/s".
	trailingUnit = regexp.MustCompile(`^(.+?)(?:-in-|-?[/,]-?|-)((?:1/|spikes/|sp/)?[^-/,]+)$`)
	// notTrailingUnits are units that end ordinary names, as in tau_m and delay_min.
	notTrailingUnits = []string{"m", "min", "k"}
)

// SplitUnit splits a name such as "time_ms", "Time (ms)" or "t/s" into its Key and its unit. Text
// in brackets is returned as the unit even if it is not one, so that the caller can refuse it.
func SplitUnit(name string) (key, unit string) {
	key = Key(name)
	if parts := bracketedUnit.FindStringSubmatch(key); parts != nil {
		return parts[1], parts[2]
	}
	if parts := trailingUnit.FindStringSubmatch(key); parts != nil && param.IsUnit(parts[2]) && !slices.Contains(notTrailingUnits, parts[2]) {
		return parts[1], parts[2]
	}
	return key, ""
}

// IsRemark reports whether a Key is only there for readers, editors or YAML anchors.
func IsRemark(key string) bool {
	return strings.HasPrefix(key, "x-") || strings.HasPrefix(key, ".") ||
		slices.Contains([]string{"$schema", "description", "comment", "comments", "note", "notes", "remark", "remarks", "title"}, key)
}
