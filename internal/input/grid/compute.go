package grid

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

// compute returns the value that an assignment's expression or file has for a part, in a unit that its parameter takes.
func (b *builder) compute(p *part, a *assignment, v value, records bool) (result value) {
	e, readsBefore := b.silent, b.localReads
	if records {
		e = b.recording
	}
	e.moveTo(p)
	var q quantity
	var err error
	if v.formula != nil {
		q, err = e.evaluate(v.formula.root)
	} else {
		q, err = e.read(fileValue{v.regional, quantity{number: 1}})
	}
	if a.field == param.K.Name && b.roundsK() {
		q.number = math.Round(q.number)
	}
	if err == nil {
		result, err = a.valueOf(q, v.formula != nil)
	}
	isRegional := b.localReads > readsBefore
	switch {
	case err != nil || !result.isBare || !records:
	case isRegional:
		b.noteBare(a, result.number)
	default:
		err = b.unlessAccepted(a.checkBare(result.number))
	}
	if result.isLocal = isRegional || v.isLocal; err != nil && records {
		b.fail(a.Errorf("%s = %s%s: %v", a.field, v.text, whereRead(p, isRegional), err))
	}
	return result
}

// roundsK reports whether this is the description of a study that began when an expression for k was rounded.
func (g *Grid) roundsK() bool {
	return g.isAccepted && !g.description.FractionalK && len(g.regions)+len(g.description.RegionTables) == 0
}

// whereRead says, for a message, where a matrix or a column has been read.
func whereRead(p *part, isRegional bool) string {
	switch {
	case !isRegional || p.name == "":
		return ""
	case p.from == nil:
		return ", in " + p.name
	}
	return ", from " + p.from.name + " to " + p.to.name
}

// valueOf converts a quantity into the first of the parameter's units that has its dimension.
func (a *assignment) valueOf(q quantity, isComputed bool) (value, error) {
	var isBare bool
	if !q.hasUnit() {
		name, err := a.bareUnit()
		if err != nil {
			return value{}, err
		}
		isBare = name == ""
		unit, _ := quantityOf(name)
		if isBare && a.Written == adaptationKey { // see usualSpec
			unit, _ = quantityOf(picoampere)
		}
		q = product(q, unit)
	}
	units := append(append(make([]string, 0, 4), a.spec.Unit), a.spec.Physical...) // a constant size stays on the stack
	if a.spec.Name == param.Amplitude.Name {
		units = append(units, param.Mu.Unit, param.PoissonRate.Unit)
	}
	for _, name := range units {
		unit, _ := quantityOf(name)
		if q.hasUnit() && q.powers != unit.powers {
			continue
		}
		x := q.number
		if q.hasUnit() {
			x /= unit.number
		}
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return value{}, errors.New("the result is not a finite number")
		}
		if a.spec.Whole && isComputed {
			x = math.Round(x)
		} else if isComputed || q.hasUnit() && x != q.number {
			x = portable.Significant(x, derivedDigits)
		}
		v := valueIn(x, name)
		v.isBare = isBare
		return v, specIn(a.spec, name).Check(x)
	}
	return value{}, fmt.Errorf("the result has the wrong unit: allowed is %s", cmp.Or(strings.TrimSpace(strings.Join(units, " ")), "none"))
}
