package grid

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

var decimalComma = regexp.MustCompile(`^-?\d+,\d+ ?\pL*$`)

// parseNumbers sets the values of an assignment that is a number, a list, a range or an interval.
func (g *Grid) parseNumbers(a *assignment) error {
	text := strings.Join(a.Texts, ", ")
	if a.Dir != "" && decimalComma.MatchString(text) && !g.isAccepted {
		return param.Errorf("%s = %s is ambiguous: write a fraction as %s, or a list as [%s]", a.field, text, strings.Replace(text, ",", ".", 1), strings.Replace(text, ",", ", ", 1))
	}
	list := numberList{spec: a.spec, unit: a.Unit, limit: min(g.valuesLeft, param.MaxPoints)}
	if !slices.ContainsFunc(namePattern.FindAllString(text, -1), param.IsUnit) {
		var err error
		if list.unit, err = a.bareUnit(); err != nil {
			return err
		}
	}
	physicalUnit, isPhysical := physicalUnitIn(a.spec, text+" "+list.unit)
	switch {
	case isPhysical:
		list.spec = specIn(a.spec, physicalUnit)
	case a.Written == adaptationKey && list.unit == "" && !slices.ContainsFunc(namePattern.FindAllString(text, -1), param.IsUnit): // see usualSpec
		list.spec = specIn(a.spec, picoampere)
	case a.spec.Name == param.Amplitude.Name:
		list.spec.Unit = amplitudeUnit(text + a.Unit)
	}
	// FROM:TO without a step is an interval, of which only the ends are kept.
	ends := strings.Split(text, ":")
	hasTwoEnds := len(ends) == 2 && !strings.Contains(text, ",")
	if hasTwoEnds {
		if err := list.checkRangeUnits(text, textfile.Clean(ends[0]), textfile.Clean(ends[1])); err != nil {
			return err
		}
		text = strings.Join(ends, ", ")
	}
	if err := list.add(text); err != nil {
		return err
	}
	isBare := slices.ContainsFunc(list.withoutUnit, func(x float64) bool { return x != 0 })
	hasImpliedUnit := len(a.impliedUnits) > 0 && a.impliedUnits[0] != ""
	if isBare && (isPhysical || hasImpliedUnit) { // other numbers of the list name a unit
		return param.Errorf("%s = %s is ambiguous: write the unit on each number", a.field, text)
	}
	g.valuesLeft -= list.expanded
	ambiguity := list.checkOrder()
	for _, x := range list.withoutUnit {
		ambiguity = cmp.Or(ambiguity, a.checkBare(x))
	}
	a.values = numberValues(distinct(list.numbers), list.spec.Unit)
	for i := range a.values {
		a.values[i].isBare = isBare
	}
	a.isInterval = hasTwoEnds && len(a.values) == 2
	return g.unlessAccepted(ambiguity)
}

// plainNumber is a shortcut past parseNumbers, for the many cells of a matrix that are usual numbers in the parameter's own unit.
func (a *assignment) plainNumber(text string) (v value, isPlain bool) {
	x, err := strconv.ParseFloat(text, 64)
	unit, unitErr := a.bareUnit()
	if err != nil || unitErr != nil || unit != "" || strings.ContainsAny(text, "xX_") || a.spec.IsUnusual(x) || a.spec.Check(x) != nil {
		return v, false
	}
	v = valueIn(x, a.spec.Unit)
	v.isBare = x != 0
	return v, true
}

// bareUnit returns the unit of a number that has none, if its key or the neuron's model gives one.
func (a *assignment) bareUnit() (string, error) {
	switch {
	case len(a.impliedUnits) == 0:
		return a.Unit, nil
	case len(a.impliedUnits) > 1:
		return "", param.Errorf("%s has no unit, and the neurons that it serves would read it in different ones: write the unit", cmp.Or(a.Written, a.field))
	}
	return a.impliedUnits[0], nil
}
