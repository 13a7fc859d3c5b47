package grid

import (
	"cmp"
	"fmt"
	"hash"
	"io"
	"reflect"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
)

// builder builds one point after another. It decides which assignment wins each field, and records
// what became of each assignment, for the label and for the check that none was given in vain.
type builder struct {
	*Grid
	chosen []value // by assignment: its value at this point
	// adjust, if set, sees every value that a part takes, and may replace it.
	adjust         func(p *part, field string, v value) value
	hasCapacitance bool    // of any population; without one, no value is in pA or nS
	hasProbability bool    // of any projection
	tau            float64 // the membrane time constant of the population that is being built

	// Of the point that was built last:
	used              []bool            // by assignment: its value reached the recipe
	differs           []bool            // by assignment: without it, the recipe would be another
	shown             []value           // by assignment: its value for labels and columns, with an expression computed
	common            map[string]string // by field: the value that all parts share, or ""
	identity          hash.Hash         // of every value that reached the recipe; nil unless points must be told apart
	connected         []*part           // by projection of the network
	alike             map[alikeKey]*alike
	localReads        int                   // how often a value was taken that other parts may not share
	unusual           map[*assignment]error // see noteBare
	recording, silent *evaluator
	err               error // the first one

	// Of all points so far, by assignment:
	everUsed     []bool
	overriddenBy []*assignment
}

func newBuilder(g *Grid) *builder {
	n := len(g.assignments)
	b := &builder{
		Grid: g, hasCapacitance: g.Gives(param.Capacitance.Name), hasProbability: g.Gives(param.P.Name),
		chosen: make([]value, n), used: make([]bool, n), differs: make([]bool, n), common: map[string]string{},
		shown: make([]value, n), everUsed: make([]bool, n), overriddenBy: make([]*assignment, n),
	}
	for _, a := range g.assignments {
		b.chosen[a.id] = a.values[0]
	}
	return b
}

func (b *builder) startPoint() {
	clear(b.used)
	clear(b.differs)
	clear(b.common)
	if b.identity != nil {
		b.identity.Reset()
	}
	b.connected, b.alike, b.unusual = b.connected[:0], map[alikeKey]*alike{}, map[*assignment]error{}
	b.recording, b.silent = newEvaluator(b, true), newEvaluator(b, false)
	b.err = nil
}

func (b *builder) pointIdentity() string {
	if b.identity == nil {
		return ""
	}
	return string(b.identity.Sum(nil))
}

func (b *builder) fail(err error) { b.err = cmp.Or(b.err, err) }

// failIn reports an error in a population or a projection, with its line if it comes from a file.
func (b *builder) failIn(p *part, err error) {
	if b.IsNetwork() {
		err = fmt.Errorf("%s: %s: %w", p.origin, p.name, err)
	}
	b.fail(err)
}

// take returns the value of a part's field, or the fallback, and records that it reached the recipe.
func (b *builder) take(p *part, field string, fallback value) value {
	v := fallback
	if a := b.winner(p, field); a != nil {
		v = b.resolve(p, a, true)
		b.markUsed(p, a, v, fallback)
		b.checkDroppedUnit(p, a, v)
	}
	if b.adjust != nil {
		v = b.adjust(p, field, v)
	}
	// A label may end in a digest of the identity, so a parameter that is not in use must stay out of it.
	b.record(field, v, b.identity != nil && (v.text != fallback.text || param.IsStandard(lastSegment(field))))
	return v
}

// derived records the value of a parameter that follows from others, and returns it.
func (b *builder) derived(spec param.Spec, x float64) float64 {
	b.record(spec.Name, numberValue(x), true)
	return x
}

// resolve returns the plain value that an assignment gives a part: it picks the cell of a matrix,
// and computes an expression. Errors and the use of variables count only if records is set.
func (b *builder) resolve(p *part, a *assignment, records bool) value {
	v := b.chosen[a.id]
	if v.matrix != nil {
		if records {
			b.checkCell(p, a, v)
		}
		v = v.matrix.cell(p).value
		v.isLocal = true
		b.localReads++
	}
	if v.formula != nil || v.regional != nil && !a.spec.Names {
		return b.compute(p, a, v, records)
	}
	return v
}

// markUsed records that an assignment won a field, with the given value.
func (b *builder) markUsed(p *part, a *assignment, v, fallback value) {
	b.override(p, a, a.key())
	b.used[a.id], b.everUsed[a.id] = true, true
	b.differs[a.id] = b.differs[a.id] || a.Rank == rankBlock || v.text != b.baseline(p, a, fallback).text
	b.shown[a.id] = v
	if v.isLocal {
		b.shown[a.id] = b.chosen[a.id]
	}
}

// record notes a field's value for the point's columns and, if identifies is set, for its identity.
func (b *builder) record(field string, v value, identifies bool) {
	if shared, seen := b.common[field]; !seen {
		b.common[field] = v.text
	} else if shared != v.text && shared != "" {
		b.common[field] = ""
	}
	if identifies && b.identity != nil {
		_, _ = io.WriteString(b.identity, field+"="+v.text+"\n")
	}
}

// baseline returns the value that a label leaves out: the default or, for a path, what the network says.
func (b *builder) baseline(p *part, of *assignment, fallback value) value {
	var best *assignment
	for a := range b.candidates(p, of.key()) {
		isBase := a.Rank == rankModel || of.Rank >= rankPath && a.Rank < rankPath
		if isBase && (best == nil || a.Rank >= best.Rank) {
			best = a
		}
	}
	switch {
	case best == nil:
		return fallback
	case best.isSwept():
		return value{}
	case of.isVariable:
		return b.chosen[best.id]
	}
	return b.resolve(p, best, false)
}

// fill sets every field of a struct that takes a parameter as it is (see param.Spec.Field).
func (b *builder) fill(p *part, structPointer any) {
	for spec, field := range param.BoundFields(structPointer) {
		if spec.ByRule {
			continue
		}
		v := b.take(p, spec.Name, defaultOf(spec))
		switch {
		case v.text == spec.Default && !spec.Standard: // the field stays zero
		case field.Kind() == reflect.String:
			field.SetString(v.text)
		default:
			field.Set(reflect.ValueOf(b.inModelUnits(p, spec, v, b.tau)).Convert(field.Type()))
		}
	}
}

func defaultOf(spec param.Spec) value {
	var number float64
	if len(spec.Choices) == 0 && spec.Default != "" {
		number, _ = strconv.ParseFloat(spec.Default, 64)
	}
	return value{text: spec.Default, number: number}
}

// number returns a numeric parameter in the model's unit. One in pA or nS is taken as a steady input.
func (b *builder) number(p *part, spec param.Spec) float64 {
	return b.inModelUnits(p, spec, b.take(p, spec.Name, defaultOf(spec)), b.tau)
}

func (b *builder) numberOr(p *part, spec param.Spec, fallback float64) float64 {
	return b.inModelUnits(p, spec, b.take(p, spec.Name, numberValue(fallback)), b.tau)
}
