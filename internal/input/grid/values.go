package grid

import (
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// value is one value of a parameter. Its text is canonical, and empty if there is no value.
type value struct {
	text    string
	number  float64
	unit    string // of the number; it differs from the parameter's own for a current or a conductance
	isBare  bool   // the user stated no unit
	isLocal bool   // it was taken from a matrix or a column, so other parts may get another

	// At most one of these is set, and then stands in place of the number.
	table    *TimeCourse // of a stimulus that names a file
	matrix   *parsedMatrix
	regional *regional
	formula  *expression
}

func numberValue(x float64) value { return value{text: param.Format(x), number: x + 0} } // adding 0 turns -0 into 0

func numberValues(numbers []float64, unit string) (values []value) {
	for _, x := range numbers {
		values = append(values, valueIn(x, unit))
	}
	return values
}

func splitList(text string) []string {
	text = strings.Trim(textfile.Clean(text), `[]"' `)
	items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' })
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

// distinct removes repeats in place, and keeps the order.
func distinct[T comparable](all []T) []T {
	seen := make(map[T]bool, len(all))
	return slices.DeleteFunc(all, func(x T) bool {
		repeated := seen[x]
		seen[x] = true
		return repeated
	})
}

// ParseWords parses a list of choices in any letter case. It keeps their order and drops repeats.
func ParseWords(spec param.Spec, text string) ([]string, error) {
	words := splitList(text)
	if len(words) == 0 {
		return nil, spec.CheckChoice("")
	}
	for i, word := range words {
		words[i] = textfile.Key(word)
		isMeant := func(choice string) bool { return textfile.Key(choice) == words[i] || choice == foreignRules[words[i]] }
		if at := slices.IndexFunc(spec.Choices, isMeant); at >= 0 {
			words[i] = spec.Choices[at]
		}
		if err := spec.CheckChoice(words[i]); err != nil {
			if advice := foreignWords[words[i]]; advice != "" {
				err = param.Errorf("%s = %s is a name from NEST or another simulator: %s", spec.Name, word, advice)
			}
			return nil, err
		}
	}
	return distinct(words), nil
}
