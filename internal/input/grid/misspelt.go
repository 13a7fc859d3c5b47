package grid

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// unknownKey refuses a key. It suggests one of ours only for what looks like a typing error, because
// a name that is merely similar may mean something else.
func unknownKey(origin, what, name string, candidates []string) error {
	word := textfile.Key(name)
	if advice, isForeign := foreignKeys[word]; isForeign {
		return param.Errorf("%s: %s is a key of another simulator that mesosweep does not have: %s", origin, name, advice)
	}
	if _, edits := Nearest(word, candidates); edits > max(len(word)/4, 1) || len(word) < 3 {
		return param.Errorf("%s: unknown %s %.60q: `starter sweep --help` lists the parameters", origin, what, name)
	}
	return unknownName(origin, what, name, candidates)
}

func unknownName(origin, what, name string, candidates []string) error {
	best, _ := Nearest(textfile.Key(name), candidates)
	return param.Errorf("%s: unknown %s %.60q: the nearest is %q", origin, what, name, best)
}

// Nearest returns the candidate that is the fewest edits away from a mistyped word.
func Nearest(word string, candidates []string) (best string, edits int) {
	const maxLength = 64 // bounds the cost of the edit distance
	word = strings.ToLower(word[:min(len(word), maxLength)])
	letters := func(s string) []rune { return slices.Sorted(slices.Values([]rune(s))) }
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(word, lower)
		if distance == 2 && slices.Equal(letters(word), letters(lower)) {
			distance = 1 // two swapped letters are one typing error
		}
		if best == "" || distance < edits {
			best, edits = candidate, distance
		}
	}
	return best, edits
}
