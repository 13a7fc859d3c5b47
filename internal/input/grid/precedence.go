package grid

import (
	"iter"

	"github.com/mesosweep/mesosweep/internal/param"
)

// candidates yields the assignments that give one of a part's fields a value at this point.
func (b *builder) candidates(p *part, fields ...string) iter.Seq[*assignment] {
	return func(yield func(*assignment) bool) {
		for _, field := range fields {
			for _, assignments := range [3][]*assignment{b.defaultsOf(p, field), b.top.given(field), p.given(field)} {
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
		return defaults.given(field)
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

// has reports whether any of a part's fields is given at this point.
func (b *builder) has(p *part, fields ...string) bool { return b.winner(p, fields...) != nil }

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
		if cause == nil || cause.Rank <= a.Rank {
			continue
		}
		// A flag is meant for this very run, and a block's fields are no change to the file: only a path excuses those.
		if cause.Rank >= rankPath || a.Rank < RankFlag && cause.Rank != rankBlock {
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
	fields := make([]string, 0, 4) // a constant size stays on the stack
	for i := range specs {
		fields = append(fields, specs[i].Name)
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
