package grid

import (
	"cmp"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

// ParseList parses numbers, inclusive ranges (5:12:0.5) and logarithmic ranges (1:100:log21),
// separated by commas. It keeps their order and drops repeats.
func ParseList(spec param.Spec, text string) ([]float64, error) {
	list := numberList{spec: spec, limit: param.MaxPoints}
	if err := list.add(text); err != nil {
		return nil, err
	}
	return distinct(list.numbers), nil
}

// ParseNumber parses an entry that holds one number, with or without a unit.
func ParseNumber(spec param.Spec, e Entry) (float64, error) {
	list := numberList{spec: spec, unit: e.Unit}
	x, err := list.parseInRange(textfile.Clean(e.Text()))
	if err != nil {
		return 0, err
	}
	return toFloat(x), nil
}

// numberList collects the numbers of one parameter. Ranges are stepped in exact fractions, so
// that 0:1:0.1 holds 0.3 and not 0.30000000000000004.
type numberList struct {
	spec  param.Spec
	unit  string // of numbers written without one, if a key or a header names it
	limit int    // on expanded

	numbers     []float64
	withoutUnit []float64 // the numbers whose unit nothing states
	expanded    int       // how many numbers came from ranges
	shortRange  string    // a range that holds only its first number, and would hold more as FROM:STEP:TO
}

// leadingZero finds a comma that is probably part of one number, as in 10,000 or 0,05.
var leadingZero = regexp.MustCompile(`\d,0\d`)

func (l *numberList) add(text string) error {
	if leadingZero.MatchString(text) {
		return param.Errorf("%s = %.60q is ambiguous: a comma separates the values of a list, so write 10000 or 0.05 without one", l.spec.Name, text)
	}
	items := splitList(text)
	if len(items) == 0 {
		return param.Errorf("%s has no value: allowed is %s", l.spec.Name, l.spec.Range())
	}
	if len(items) > param.MaxPoints {
		return param.Errorf("%s has %d values: the limit is %d", l.spec.Name, len(items), param.MaxPoints)
	}
	for _, item := range items {
		if err := l.addItem(item); err != nil {
			return err
		}
	}
	return nil
}

func (l *numberList) addItem(item string) error {
	parts := strings.Split(item, ":")
	switch {
	case len(parts) == 1:
		x, err := l.parseInRange(item)
		if err == nil {
			l.numbers = append(l.numbers, toFloat(x))
		}
		return err
	case len(parts) == 2 && l.spec.Counts():
		return l.addRange(item, parts[0], parts[1], "1")
	case len(parts) != 3:
		return param.Errorf("%s = %.60q is not a range: write FROM:TO:STEP, or FROM:TO:logCOUNT", l.spec.Name, item)
	}
	if count, isLog := strings.CutPrefix(strings.ToLower(strings.TrimSpace(parts[2])), "log"); isLog {
		return l.addLogRange(item, parts[0], parts[1], strings.TrimSpace(count))
	}
	return l.addRange(item, parts[0], parts[1], parts[2])
}

// parse parses one number in the parameter's unit, and tells whether its unit was stated.
func (l *numberList) parse(text string) (x *big.Rat, stated bool, err error) {
	x, written, err := l.spec.Parse(text)
	if err != nil || written != "" || l.unit == "" {
		return x, written != "", err
	}
	factor, ok := param.Factor(l.unit, l.spec.Unit)
	if !ok {
		return nil, false, param.Errorf("%s cannot be given in %q: allowed is %s", l.spec.Name, l.unit, l.spec.Range())
	}
	return x.Mul(x, factor), true, nil
}

func (l *numberList) parseInRange(text string) (*big.Rat, error) {
	x, stated, err := l.parse(text)
	if err != nil {
		return nil, err
	}
	if !stated {
		l.withoutUnit = append(l.withoutUnit, toFloat(x))
	}
	return x, l.spec.Check(toFloat(x))
}

// checkRangeUnits refuses a range such as 10:40:10kHz, in which it is unclear which numbers the unit belongs to.
func (l *numberList) checkRangeUnits(item string, parts ...string) error {
	var bare, converted bool
	for _, part := range parts {
		x, written, err := l.spec.Parse(part)
		if err != nil {
			return err
		}
		factor, ok := param.Factor(written, cmp.Or(l.unit, l.spec.Unit))
		bare = bare || written == "" && x.Sign() != 0
		converted = converted || ok && toFloat(factor) != 1
	}
	if bare && converted {
		return param.Errorf("%s = %s is ambiguous: write the unit on each number of the range", l.spec.Name, item)
	}
	return nil
}

func (l *numberList) addRange(item, fromText, toText, stepText string) error {
	if err := l.checkRangeUnits(item, fromText, toText, stepText); err != nil {
		return err
	}
	from, fromErr := l.parseInRange(fromText)
	to, _, toErr := l.parse(toText)
	step, _, stepErr := l.parse(stepText)
	if err := cmp.Or(fromErr, toErr, stepErr); err != nil {
		return err
	}
	span := new(big.Rat).Sub(to, from)
	if step.Sign() == 0 || span.Sign()*step.Sign() < 0 {
		return param.Errorf("%s = %s never reaches its end: a range is FROM:TO:STEP, with a negative step to descend", l.spec.Name, item)
	}
	span.Quo(span, step)
	count := toFloat(new(big.Rat).SetInt(new(big.Int).Quo(span.Num(), span.Denom()))) + 1
	if err := l.reserve(item, count); err != nil {
		return err
	}
	// Read as FROM:STEP:TO, would it run from its start towards what we took for the step?
	if count == 1 && new(big.Rat).Sub(step, from).Sign() == to.Sign() && to.Sign() != 0 {
		l.shortRange = item
	}
	for range int(count) {
		if err := l.spec.Check(toFloat(from)); err != nil {
			return err
		}
		l.numbers = append(l.numbers, toFloat(from))
		from.Add(from, step)
	}
	return nil
}

// checkOrder refuses a range that seems to be written in the order of MATLAB and Julia.
func (l *numberList) checkOrder() error {
	parts := strings.Split(l.shortRange, ":")
	if len(parts) != 3 {
		return nil
	}
	return param.Errorf("%s = %s gives only one value, because a range is FROM:TO:STEP: write %s:%s:%s, or %[3]s if you mean that",
		l.spec.Name, l.shortRange, parts[0], parts[2], parts[1])
}

// addLogRange rounds the inner points to six digits, which keeps their labels short.
func (l *numberList) addLogRange(item, fromText, toText, countText string) error {
	first, fromErr := l.parseInRange(fromText)
	last, toErr := l.parseInRange(toText)
	if err := cmp.Or(l.checkRangeUnits(item, fromText, toText), fromErr, toErr); err != nil {
		return err
	}
	from, to := toFloat(first), toFloat(last)
	count, err := strconv.Atoi(countText)
	if ratio := to / from; err != nil || count < 2 || !(ratio > 1e-100 && ratio < 1e100) {
		return param.Errorf("%s = %s is not a logarithmic range: write FROM:TO:logCOUNT, with ends of one sign, not 0, and a count of 2 or more", l.spec.Name, item)
	}
	if err := l.reserve(item, float64(count)); err != nil {
		return err
	}
	l.numbers = append(l.numbers, from)
	for i := 1; i < count-1; i++ {
		x := from * portable.Exp(math.Log(to/from)*float64(i)/float64(count-1))
		if l.spec.Counts() && first.IsInt() && last.IsInt() {
			x = math.Round(x)
		} else {
			x = min(max(portable.Significant(x, 6), min(from, to)), max(from, to))
		}
		l.numbers = append(l.numbers, x)
	}
	l.numbers = append(l.numbers, to)
	return nil
}

// reserve refuses a range that is too long, before it is expanded.
func (l *numberList) reserve(item string, count float64) error {
	if count > float64(l.limit-l.expanded) {
		return param.Errorf("%s = %s has %s values, which is too many: the limit is %d points", l.spec.Name, item, param.Format(count), param.MaxPoints)
	}
	l.expanded += int(count)
	return nil
}

func toFloat(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f + 0 // adding 0 turns -0 into 0
}
