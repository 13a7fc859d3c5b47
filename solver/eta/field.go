package eta

import "math"

// anchorRadius is the distance, in nodes, over which the match at the anchor fades into the lattice.
const anchorRadius = 2

// field gives the coefficients at any input: the lattice's, interpolated, and corrected near the
// anchor so that they pass through its own match.
type field struct {
	table *Table
	step  float64 // s

	anchor     cascade
	origin     position
	correction [maxSections]section // relative for the poles, absolute for the outputs

	// recent spares the table's lock; a node has one slot, by its low bits.
	recent [4][64]struct {
		site site
		node *cascade
	}
}

func (f *field) setAnchor(anchor cascade, origin position) {
	f.anchor, f.origin = anchor, origin
	var plain cascade
	f.interpolate(origin, maxSections, &plain)
	for k, want := range anchor.stages {
		have := plain.stages[k]
		f.correction[k] = section{want.damping/have.damping - 1, want.freq/have.freq - 1, want.band - have.band, want.low - have.low}
	}
}

func (f *field) node(s site) *cascade {
	slot := &f.recent[s.row&3][s.column&63]
	if slot.node == nil || slot.site != s {
		slot.site, slot.node = s, f.table.steppedNode(s, f.step)
	}
	return slot.node
}

// at sets c to the coefficients at p, with at least the given number of stages in use.
func (f *field) at(p position, stages int, c *cascade) {
	across, up := p.column-f.origin.column, p.row-f.origin.row
	closeness := 1 - (across*across+up*up)/(anchorRadius*anchorRadius)
	if closeness <= 0 {
		f.interpolate(p, stages, c)
		return
	}
	f.interpolate(p, max(stages, f.anchor.used), c)
	if c.fallback != f.anchor.fallback {
		return
	}
	share := closeness * closeness
	for k := range c.used {
		s, by := &c.stages[k], &f.correction[k]
		s.damping *= 1 + share*by.damping
		s.freq *= 1 + share*by.freq
		s.band += share * by.band
		s.low += share * by.low
	}
}

// interpolate sets c to the bilinear mean of the nodes around p.
func (f *field) interpolate(p position, stages int, c *cascade) {
	s := p.corner()
	x, y := p.column-float64(s.column), p.row-float64(s.row)
	nodes := [4]*cascade{f.node(s), f.node(site{s.column + 1, s.row}), f.node(site{s.column, s.row + 1}), f.node(site{s.column + 1, s.row + 1})}
	w := [4]float64{(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y}
	if f.table.mode == Paper {
		c.fallback = f.keepOneKind(p, &nodes, &w)
	}
	c.used = max(stages, nodes[0].used, nodes[1].used, nodes[2].used, nodes[3].used)
	for k := range c.used {
		a, b, d, e := &nodes[0].stages[k], &nodes[1].stages[k], &nodes[2].stages[k], &nodes[3].stages[k]
		c.stages[k] = section{
			damping: w[0]*a.damping + w[1]*b.damping + w[2]*d.damping + w[3]*e.damping,
			freq:    w[0]*a.freq + w[1]*b.freq + w[2]*d.freq + w[3]*e.freq,
			band:    w[0]*a.band + w[1]*b.band + w[2]*d.band + w[3]*e.band,
			low:     w[0]*a.low + w[1]*b.low + w[2]*d.low + w[3]*e.low,
		}
	}
}

// keepOneKind chooses the nearest node, or the anchor within half a node of it, and puts it in the
// place of the nodes of the other kind: exact matches and fallbacks have unrelated poles.
func (f *field) keepOneKind(p position, nodes *[4]*cascade, weights *[4]float64) (fallback bool) {
	nearest := 0
	for i, w := range weights {
		if w > weights[nearest] {
			nearest = i
		}
	}
	chosen := nodes[nearest]
	if max(math.Abs(p.column-f.origin.column), math.Abs(p.row-f.origin.row)) < 0.5 {
		chosen = &f.anchor
	}
	for i, node := range nodes {
		if node.fallback != chosen.fallback {
			nodes[i] = chosen
		}
	}
	return chosen.fallback
}
