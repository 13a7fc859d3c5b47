package eta

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// anchorRadius is the distance, in nodes, over which the correction at the anchor fades out.
const anchorRadius = 2

// interpolator gives a filter's coefficients at any input. It interpolates between the table's nodes,
// and corrects the result so that it is exact at one point, the anchor, where a run spends most of its time.
type interpolator struct {
	table *Table
	step  float64 // s

	anchor         cascade
	anchorPosition position
	correction     [maxSections]section // relative for the poles, absolute for the gains

	// recent spares most look-ups the table's lock. The low bits of a node's row and column give its slot.
	recent [4][64]struct {
		node   node
		filter *cascade
	}
}

// setAnchor notes by how much interpolation misses the exact filter at p.
func (ip *interpolator) setAnchor(anchor cascade, p position) {
	ip.anchor, ip.anchorPosition = anchor, p
	var uncorrected cascade
	ip.bilinear(p, maxSections, &uncorrected)
	for k, want := range anchor.sections {
		have := uncorrected.sections[k]
		ip.correction[k] = section{want.Damping/have.Damping - 1, want.Freq/have.Freq - 1, want.Band - have.Band, want.Low - have.Low}
	}
}

func (ip *interpolator) filterAt(column, row int) *cascade {
	n, slot := node{column, row}, &ip.recent[row&3][column&63]
	if slot.filter == nil || slot.node != n {
		slot.node, slot.filter = n, ip.table.prewarpedAt(n, ip.step)
	}
	return slot.filter
}

// at sets c to the coefficients at p, with at least minSections in use.
func (ip *interpolator) at(p position, minSections int, c *cascade) {
	columns, rows := p.column-ip.anchorPosition.column, p.row-ip.anchorPosition.row
	closeness := 1 - (columns*columns+rows*rows)/(anchorRadius*anchorRadius)
	if closeness <= 0 {
		ip.bilinear(p, minSections, c)
		return
	}
	ip.bilinear(p, max(minSections, ip.anchor.used), c)
	if c.fallback != ip.anchor.fallback { // their poles are unrelated; see keepOneKind
		return
	}
	share := closeness * closeness
	for k := range c.used {
		s, by := &c.sections[k], &ip.correction[k]
		s.Damping *= 1 + share*by.Damping
		s.Freq *= 1 + share*by.Freq
		s.Band += share * by.Band
		s.Low += share * by.Low
	}
}

// bilinear sets c to the weighted mean of the four nodes around p.
func (ip *interpolator) bilinear(p position, minSections int, c *cascade) {
	n := p.corner()
	x, y := p.column-float64(n.column), p.row-float64(n.row)
	corners := [4]*cascade{ip.filterAt(n.column, n.row), ip.filterAt(n.column+1, n.row), ip.filterAt(n.column, n.row+1), ip.filterAt(n.column+1, n.row+1)}
	w := [4]float64{(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y}
	if ip.table.mode == Paper {
		c.fallback = ip.keepOneKind(p, corners[floats.MaxIdx(w[:])], &corners)
	}
	c.used = max(minSections, corners[0].used, corners[1].used, corners[2].used, corners[3].used)
	for k := range c.used {
		s0, s1, s2, s3 := &corners[0].sections[k], &corners[1].sections[k], &corners[2].sections[k], &corners[3].sections[k]
		c.sections[k] = section{
			Damping: w[0]*s0.Damping + w[1]*s1.Damping + w[2]*s2.Damping + w[3]*s3.Damping,
			Freq:    w[0]*s0.Freq + w[1]*s1.Freq + w[2]*s2.Freq + w[3]*s3.Freq,
			Band:    w[0]*s0.Band + w[1]*s1.Band + w[2]*s2.Band + w[3]*s3.Band,
			Low:     w[0]*s0.Low + w[1]*s1.Low + w[2]*s2.Low + w[3]*s3.Low,
		}
	}
}

// keepOneKind keeps mode Paper from mixing exact matches with fallbacks, whose poles are unrelated. The
// nearest filter, which is the anchor's within half a node of it, replaces the corners of the other kind.
func (ip *interpolator) keepOneKind(p position, nearest *cascade, corners *[4]*cascade) (fallback bool) {
	if max(math.Abs(p.column-ip.anchorPosition.column), math.Abs(p.row-ip.anchorPosition.row)) < 0.5 {
		nearest = &ip.anchor
	}
	for i, corner := range corners {
		if corner.fallback != nearest.fallback {
			corners[i] = nearest
		}
	}
	return nearest.fallback
}
