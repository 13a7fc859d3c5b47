package grid

import (
	"cmp"
	"hash"
	"hash/fnv"
	"io"
	"iter"
	"reflect"
	"slices"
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
	tau            float64 // the membrane time constant of the population that is being built

	// Of the point that was built last:
	used     []bool            // by assignment: its value reached the recipe
	differs  []bool            // by assignment: without it, the recipe would be another
	shown    []value           // by assignment: its value for labels and columns, with an expression computed
	common   map[string]string // by field: the value that all parts share, or ""
	identity hash.Hash         // of every value that reached the recipe
	err      error             // the first one

	// Of all points so far, by assignment:
	everUsed     []bool
	overriddenBy []*assignment
}

func newBuilder(g *Grid) *builder {
	n := len(g.assignments)
	b := &builder{
		Grid: g, hasCapacitance: g.Gives(param.Capacitance.Name),
		chosen: make([]value, n), used: make([]bool, n), differs: make([]bool, n), common: map[string]string{},
		shown: make([]value, n), identity: fnv.New128a(), everUsed: make([]bool, n), overriddenBy: make([]*assignment, n),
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
	b.identity.Reset()
	b.err = nil
}

func (b *builder) fail(err error) { b.err = cmp.Or(b.err, err) }

// candidates yields the assignments that give one of a part's fields a value at this point.
func (b *builder) candidates(p *part, fields ...string) iter.Seq[*assignment] {
	return func(yield func(*assignment) bool) {
		for _, field := range fields {
			for _, assignments := range [3][]*assignment{b.defaultsOf(p, field), b.top.fields[field], p.fields[field]} {
				for _, a := range assignments {
					if b.chosen[a.id].text != "" && !yield(a) {
						return
					}
				}
			}
		}
	}
}

// defaultsOf returns the assignment by which the part's named model gives a field its default, if any.
func (b *builder) defaultsOf(p *part, field string) []*assignment {
	if len(b.defaults) == 0 || field == neuronSpec.Name {
		return nil
	}
	if defaults := b.defaults[b.neuronOf(p)]; defaults != nil {
		return defaults.fields[field]
	}
	return nil
}

// winner returns the last candidate of the highest rank, or nil if none of the fields is given.
func (b *builder) winner(p *part, fields ...string) (best *assignment) {
	for a := range b.candidates(p, fields...) {
		if best == nil || a.Rank >= best.Rank {
			best = a
		}
	}
	return best
}

// override records that one assignment takes the place of all other candidates for the fields.
func (b *builder) override(p *part, by *assignment, fields ...string) {
	for a := range b.candidates(p, fields...) {
		if a != by {
			b.overriddenBy[a.id] = by
		}
	}
}

// skip notes that a field does not apply, given the value of another. If the user changed that other
// field from a higher rank, as with --neuron lif over a file for an eif, the file's vt is no mistake.
func (b *builder) skip(p *part, field, because string) {
	cause := b.winner(p, because)
	for a := range b.candidates(p, field) {
		if cause != nil && cause.Rank > a.Rank && (cause.Rank >= rankPath || a.Rank < RankFlag && cause.Rank != rankBlock) {
			b.overriddenBy[a.id] = cause
		}
	}
}

// usesAlternative chooses between two groups of fields that exclude each other: the total and the external input.
// The higher rank wins, and both at one rank are an error.
func (b *builder) usesAlternative(p *part, usual, alternative []string, advice string) bool {
	first, second := b.winner(p, usual...), b.winner(p, alternative...)
	switch {
	case first == nil || second == nil:
		return second != nil
	case first.Rank == second.Rank:
		b.fail(second.Errorf("%s and %s exclude each other: %s", first.field, second.field, advice))
	case first.Rank > second.Rank:
		b.override(p, first, alternative...)
	default:
		b.override(p, second, usual...)
	}
	return second.Rank > first.Rank
}

// oneOf returns the winner among parameters that exclude each other, or nil if none is given.
func (b *builder) oneOf(p *part, advice string, specs ...param.Spec) *assignment {
	fields := make([]string, len(specs))
	for i, spec := range specs {
		fields[i] = spec.Name
	}
	best := b.winner(p, fields...)
	for a := range b.candidates(p, fields...) {
		if a.Rank == best.Rank && a.field != best.field {
			b.fail(best.Errorf("%s and %s exclude each other: %s", a.field, best.field, advice))
		}
	}
	b.override(p, best, fields...)
	return best
}

// take returns the value of a part's field, or the fallback, and records that it reached the recipe.
func (b *builder) take(p *part, field string, fallback value) value {
	v := fallback
	if a := b.winner(p, field); a != nil {
		v = b.resolve(p, a, true)
		b.markUsed(p, a, v, fallback)
		b.doubtDroppedUnit(p, a, v)
	}
	if b.adjust != nil {
		v = b.adjust(p, field, v)
	}
	// A label may end in a digest of the identity, so a parameter that is not in use must stay out of it.
	b.record(field, v, v.text != fallback.text || param.IsStandard(lastSegment(field)))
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
		cell, found := v.matrix.cells[[2]string{p.from, p.to}]
		switch {
		case found || !records:
		case p.from == "":
			b.fail(a.Errorf("%s is a matrix, which cannot serve the population %s: give it inside the projections", a.field, p.name))
		default:
			b.fail(a.Errorf("%s has no cell for the projection from %s to %s: the rows are targets, and the columns sources", v.text, p.from, p.to))
		}
		if line := v.matrix.empty[[2]string{p.from, p.to}]; records && line != "" && b.isCountedByMatrix(p) && !slices.Contains(countFields, a.field) {
			b.fail(b.doubt(param.Errorf("%s: the cell from %s to %s is empty, although they are connected: give its %s, which may be 0", line, p.from, p.to, a.field)))
		}
		v = cell
	}
	if v.formula != nil {
		return b.compute(a, v, records)
	}
	return v
}

// markUsed records that an assignment won a field, with the given value.
func (b *builder) markUsed(p *part, a *assignment, v, fallback value) {
	b.override(p, a, a.field)
	b.used[a.id], b.everUsed[a.id] = true, true
	b.differs[a.id] = b.differs[a.id] || a.Rank == rankBlock || v.text != b.baseline(p, a, fallback).text
	b.shown[a.id] = v
	if b.chosen[a.id].matrix != nil {
		b.shown[a.id] = b.chosen[a.id]
	}
}

func (b *builder) record(field string, v value, identifies bool) {
	if shared, seen := b.common[field]; !seen {
		b.common[field] = v.text
	} else if shared != v.text {
		b.common[field] = ""
	}
	if identifies {
		_, _ = io.WriteString(b.identity, field+"="+v.text+"\n")
	}
}

// baseline returns the value that a label leaves out: the default or, for a path, what the network says.
func (b *builder) baseline(p *part, of *assignment, fallback value) value {
	var best *assignment
	for a := range b.candidates(p, of.field) {
		if (a.Rank == rankModel || of.Rank >= rankPath && a.Rank < rankPath) && (best == nil || a.Rank >= best.Rank) {
			best = a
		}
	}
	switch {
	case best == nil:
		return fallback
	case best.isSwept():
		return value{}
	case b.isVariable(of.field):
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
	number, _ := strconv.ParseFloat(cmp.Or(spec.Default, "0"), 64) // a word has no number
	return value{text: spec.Default, number: number}
}

// number returns a numeric parameter in the model's unit. One in pA or nS is taken as a steady input.
func (b *builder) number(p *part, spec param.Spec) float64 {
	return b.inModelUnits(p, spec, b.take(p, spec.Name, defaultOf(spec)), b.tau)
}

func (b *builder) numberOr(p *part, spec param.Spec, fallback float64) float64 {
	return b.inModelUnits(p, spec, b.take(p, spec.Name, numberValue(fallback)), b.tau)
}
