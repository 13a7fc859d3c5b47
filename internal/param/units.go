package param

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// units gives the dimension and the size of each unit. A spelling in lower case matches any letter
// case. The others must be exact, since "us" is a time and "NA" a missing value.
var units = func() map[string]unit {
	all := map[string]unit{}
	add := func(dimension string, numerator, denominator int64, spellings string) {
		for _, spelling := range strings.Fields(spellings) {
			all[spelling] = unit{dimension, big.NewRat(numerator, denominator)}
		}
	}
	add("time", 1, 1_000_000, "us µs μs usec microsecond microseconds")
	add("time", 1, 1000, "ms msec millisecond milliseconds")
	add("time", 1, 1, "s sec secs second seconds")
	add("time", 60, 1, "m min minute minutes")
	add("time", 3600, 1, "h hour hours")
	add("potential", 1, 1_000_000, "uv µv μv")
	add("potential", 1, 1000, "mv")
	add("potential", 1, 1, "v volt")
	add("current", 1, 1, "pa")
	add("current", 1000, 1, "nA")
	add("conductance", 1, 1000, "ps")
	add("conductance", 1, 1, "ns")
	add("conductance", 1000, 1, "uS µS μS")
	add("capacitance", 1, 1, "pf")
	add("capacitance", 1000, 1, "nf")
	add("rate", 1, 1, "hz /s 1/s spikes/s sp/s")
	add("rate", 1000, 1, "khz /ms 1/ms spikes/ms")
	add("concentration", 1, 1, "mM mmol/l")
	add("count", 1, 1, "neurons synapses")
	add("count", 1000, 1, "k")
	return all
}()

type unit struct {
	dimension string
	size      *big.Rat
}

// IsUnit reports whether the word names a unit, in any letter case.
func IsUnit(word string) bool {
	return units[word].size != nil || units[strings.ToLower(word)].size != nil
}

// Factor returns what turns a number in one unit into a number in another of the same dimension.
func Factor(from, to string) (factor *big.Rat, ok bool) {
	b, isExact := units[to]
	if !isExact {
		b = units[strings.ToLower(to)]
	}
	for _, a := range []unit{units[from], units[strings.ToLower(from)]} {
		if a.size != nil && a.dimension == b.dimension {
			return new(big.Rat).Quo(a.size, b.size), true
		}
	}
	return nil, false
}

// quantity matches a number's digits, its exponent, its unit and whatever follows that.
var quantity = regexp.MustCompile(`^([-+]?(?:\d+(?:_\d{3})*\.?\d*|\.\d+))(?:[eE]([-+]?\d+))? *([^\d ]*) *(.*)$`)

// Parse reads a decimal number, with or without a unit, exactly. It returns the number in the
// parameter's own unit, and the unit as written. It does not check the range.
func (s Spec) Parse(text string) (value *big.Rat, written string, err error) {
	// Beyond these no float64 tells the difference, and exact arithmetic would take long.
	const maxLength, maxExponent = 100, 300
	parts := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil || len(text) > maxLength {
		return nil, "", s.notNumber(text)
	}
	digits, written, rest := strings.ReplaceAll(parts[1], "_", ""), parts[3], parts[4]
	if parts[2] != "" {
		exponent, err := strconv.Atoi(parts[2])
		if err != nil || exponent > maxExponent {
			return nil, "", Errorf("%s = %s is out of range: allowed is %s", s.Name, strings.TrimSpace(text+" "+s.Unit), s.Range())
		}
		digits += "e" + strconv.Itoa(max(exponent, -maxExponent))
	}
	value, ok := new(big.Rat).SetString(digits)
	if !ok {
		return nil, "", s.notNumber(text)
	}
	if written == "" && rest == "" {
		return value, "", nil
	}
	if written == "%" && rest == "" && s.Unit == "" && !s.Counts() {
		return value.Quo(value, big.NewRat(100, 1)), written, nil
	}
	factor, ok := Factor(written, s.Unit)
	if !ok {
		if IsUnit(written) {
			return nil, "", Errorf("%s = %s has the wrong unit: allowed is %s", s.Name, text, s.Range())
		}
		return nil, "", s.notNumber(text)
	}
	value.Mul(value, factor)
	if rest == "" {
		return value, written, nil
	}
	// A time such as 1m30s is a sum.
	more, moreUnit, err := s.Parse(rest)
	if err != nil || moreUnit == "" || value.Sign() < 0 || units[strings.ToLower(written)].dimension != "time" {
		return nil, "", s.notNumber(text)
	}
	return value.Add(value, more), written, nil
}

func (s Spec) notNumber(text string) error {
	return Errorf("%s = %.60q is not a number: allowed is %s", s.Name, text, s.Range())
}
