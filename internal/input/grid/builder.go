package grid

import (
	"cmp"
	"hash"
	"hash/fnv"
	"io"
	"iter"
	"reflect"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
)

// builder builds one point after another. It decides which assignment wins each field, and records
// what became of each assignment, for the label and for the check that none was given in vain.
type builder struct {
	*Grid
	chosen []value // by assignment: its value at this point

	// Of the point that was built last:
	used     []bool            // by assignment: its value reached the recipe
	differs  []bool            // by assignment: without it, the recipe would be another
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
		Grid: g, chosen: make([]value, n), used: make([]bool, n), differs: make([]bool, n), common: map[string]string{},
		identity: fnv.New128a(), everUsed: make([]bool, n), overriddenBy: make([]*assignment, n),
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
			for _, assignments := range [2][]*assignment{b.top.fields[field], p.fields[field]} {
				for _, a := range assignments {
					if b.chosen[a.id].text != "" && !yield(a) {
						return
					}
				}
			}
		}
	}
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

// usesAlternative chooses between two groups of fields that exclude each other, such as kj and j.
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

// take returns the value of a part's field, or the fallback, and records that it reached the recipe.
func (b *builder) take(p *part, field string, fallback value) value {
	v := fallback
	if a := b.winner(p, field); a != nil {
		v = b.chosen[a.id]
		b.override(p, a, field)
		b.used[a.id], b.everUsed[a.id] = true, true
		b.differs[a.id] = b.differs[a.id] || a.Rank == rankBlock || v.text != b.baseline(p, a, fallback).text
	}
	if shared, seen := b.common[field]; !seen {
		b.common[field] = v.text
	} else if shared != v.text {
		b.common[field] = ""
	}
	// A label may end in a digest of the identity, so a parameter that is not in use must stay out of it.
	if v.text != fallback.text || param.IsStandard(lastSegment(field)) {
		_, _ = io.WriteString(b.identity, field+"="+v.text+"\n")
	}
	return v
}

// baseline returns the value that a label leaves out: the default or, for a path, what the network says.
func (b *builder) baseline(p *part, of *assignment, fallback value) value {
	var best *assignment
	for a := range b.candidates(p, of.field) {
		if of.Rank >= rankPath && a.Rank < rankPath && (best == nil || a.Rank >= best.Rank) {
			best = a
		}
	}
	switch {
	case best == nil:
		return fallback
	case best.isSwept():
		return value{}
	}
	return b.chosen[best.id]
}

// fill sets every field of a struct that a parameter is bound to (see param.Spec.Field).
func (b *builder) fill(p *part, structPointer any) {
	for spec, field := range param.BoundFields(structPointer) {
		v := b.take(p, spec.Name, defaultOf(spec))
		switch {
		case v.text == spec.Default && !spec.Standard: // the field stays zero
		case field.Kind() == reflect.String:
			field.SetString(v.text)
		default:
			field.Set(reflect.ValueOf(v.number).Convert(field.Type()))
		}
	}
}

func defaultOf(spec param.Spec) value {
	number, _ := strconv.ParseFloat(cmp.Or(spec.Default, "0"), 64) // a word has no number
	return value{text: spec.Default, number: number}
}

func (b *builder) number(p *part, spec param.Spec) float64 {
	return b.take(p, spec.Name, defaultOf(spec)).number
}

func (b *builder) numberOr(p *part, spec param.Spec, fallback float64) float64 {
	return b.take(p, spec.Name, numberValue(fallback)).number
}
