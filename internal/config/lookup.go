package config

import (
	"cmp"
	"hash"
	"hash/fnv"
	"io"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
)

// builder makes recipes from a description, one choice of values after another.
type builder struct {
	*description
	chosen []value // by setting

	// Of the point that was built last:
	used     []bool            // by setting: it reached the recipe
	differs  []bool            // by setting: without it, the recipe would be another
	common   map[string]string // by field: the value that all parts share, else ""
	identity hash.Hash         // of every value that reached the recipe
	fault    error

	// Of all points so far, by setting:
	everUsed []bool
	overrule []*setting // one that took its place
}

func newBuilder(d *description) *builder {
	n := len(d.settings)
	b := &builder{
		description: d, chosen: make([]value, n), used: make([]bool, n), differs: make([]bool, n), common: map[string]string{},
		identity: fnv.New128a(), everUsed: make([]bool, n), overrule: make([]*setting, n),
	}
	for _, st := range d.settings {
		b.chosen[st.id] = st.values[0]
	}
	return b
}

func (b *builder) reset() {
	clear(b.used)
	clear(b.differs)
	clear(b.common)
	b.identity.Reset()
	b.fault = nil
}

func (b *builder) fail(err error) { b.fault = cmp.Or(b.fault, err) }

// each visits the settings that give a part's field a value at this point.
func (b *builder) each(p *part, field string, visit func(*setting)) {
	for _, settings := range [2][]*setting{b.top.fields[field], p.fields[field]} {
		for _, st := range settings {
			if b.chosen[st.id].text != "" {
				visit(st)
			}
		}
	}
}

// highest returns the setting that decides among the fields: the latest of the highest rank.
func (b *builder) highest(p *part, fields ...string) (best *setting) {
	for _, field := range fields {
		b.each(p, field, func(st *setting) {
			if best == nil || st.rank >= best.rank {
				best = st
			}
		})
	}
	return best
}

// displace records that a setting takes the place of all others for the fields.
func (b *builder) displace(p *part, by *setting, fields ...string) {
	for _, field := range fields {
		b.each(p, field, func(st *setting) {
			if st != by {
				b.overrule[st.id] = by
			}
		})
	}
}

// prefers reports whether the second group of fields is given in place of the first. Both at one
// rank are a fault.
func (b *builder) prefers(p *part, first, second []string, advice string) bool {
	a, z := b.highest(p, first...), b.highest(p, second...)
	switch {
	case a == nil || z == nil:
		return z != nil
	case a.rank == z.rank:
		b.fail(z.errorf("%s and %s exclude each other: %s", a.field, z.field, advice))
	case a.rank > z.rank:
		b.displace(p, a, second...)
	default:
		b.displace(p, z, first...)
	}
	return z.rank > a.rank
}

// take returns a part's value of a field, or the fallback, and notes it for the label.
func (b *builder) take(p *part, field string, fallback value) value {
	v := fallback
	if st := b.highest(p, field); st != nil {
		v = b.chosen[st.id]
		b.displace(p, st, field)
		b.used[st.id], b.everUsed[st.id] = true, true
		b.differs[st.id] = b.differs[st.id] || st.rank == ownField || v.text != b.baseline(p, st, fallback).text
	}
	if shared, seen := b.common[field]; !seen {
		b.common[field] = v.text
	} else if shared != v.text {
		b.common[field] = ""
	}
	_, _ = io.WriteString(b.identity, field+"="+v.text+"\n")
	return v
}

// baseline returns the value that a label leaves out: the default or, for a field that is set by
// its path, what the network says.
func (b *builder) baseline(p *part, of *setting, fallback value) value {
	var best *setting
	b.each(p, of.field, func(st *setting) {
		if of.rank >= bySet && st.rank < bySet && (best == nil || st.rank >= best.rank) {
			best = st
		}
	})
	switch {
	case best == nil:
		return fallback
	case best.isSwept():
		return value{}
	}
	return b.chosen[best.id]
}

func defaultOf(spec param.Spec) value {
	number, _ := strconv.ParseFloat(cmp.Or(spec.Default, "0"), 64)
	return value{text: spec.Default, number: number}
}

func (b *builder) number(p *part, spec param.Spec) float64 {
	return b.take(p, spec.Name, defaultOf(spec)).number
}

func (b *builder) numberOr(p *part, spec param.Spec, fallback float64) float64 {
	return b.take(p, spec.Name, numberValue(fallback)).number
}

func (b *builder) word(p *part, spec param.Spec) string {
	return b.take(p, spec.Name, value{text: spec.Default}).text
}
