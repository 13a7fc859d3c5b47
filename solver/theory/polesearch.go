package theory

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// poleSearch yields poles from right to left. It opens vertical strips one after the other, each
// as high as poles can lie, and always works on the box that reaches furthest to the right.
type poleSearch struct {
	*characteristic
	nearAxis, above *analytic
	boxes           []box
	found           []complex128 // not yet given out
	given           []complex128
	edge, width     float64      // everything right of edge is in boxes; the next strip's width
	unclaimed       []model.Mode // whose own poles have not been passed over yet
	strips          int          // still allowed
}

func (c *characteristic) newSearch() *poleSearch {
	const maxStrips = 24
	p := c.newSearchFrom(c.rightBound())
	p.width, p.strips = c.firstWidth(), maxStrips
	// The odd fraction keeps the poles at a bifurcation, whose real part is zero, off the edge.
	p.open(-0.137*p.width, c.ceiling)
	return p
}

// newSearchFrom returns a search that has no strip yet, and knows of no pole right of the edge.
func (c *characteristic) newSearchFrom(edge float64) *poleSearch {
	function := func(entire bool) *analytic {
		log := func(s complex128) (complex128, float64) { return c.log(s, entire) }
		return &analytic{ctx: c.ctx, log: log, unit: c.unit, samples: map[complex128]sample{}}
	}
	return &poleSearch{characteristic: c, nearAxis: function(true), above: function(false), edge: edge, unclaimed: slices.Clone(c.modes)}
}

// open adds the strip from left to the present edge. Its lower box reaches a little below the real
// axis, so that real poles lie well inside.
func (p *poleSearch) open(left, ceiling float64) {
	seam := float64(float32(0.73 * p.unit)) // few digits, so that the strips share their samples
	boxes := []box{p.nearAxis.newBox(complex(left, -0.31*seam), complex(p.edge, seam))}
	if top := p.heightBound(left, ceiling); top > seam {
		_, doublings := math.Frexp(top / seam)
		boxes = append(boxes, p.above.newBox(complex(left, seam), complex(p.edge, seam+math.Ldexp(seam, doublings))))
	}
	p.boxes, p.edge = append(p.boxes, occupied(boxes...)...), left
}

// next returns the rightmost pole that is left, once no box can hold one further right.
func (p *poleSearch) next() (complex128, bool) {
	for {
		slices.SortFunc(p.found, rightToLeft)
		slices.SortStableFunc(p.boxes, func(a, b box) int { return rightToLeft(a.high, b.high) })
		switch {
		case p.ctx.Err() != nil:
			return 0, false
		case len(p.found) > 0 && (len(p.boxes) == 0 || real(p.found[0]) >= real(p.boxes[0].high)):
			pole := p.found[0]
			p.found, p.given = p.found[1:], append(p.given, pole)
			return pole, true
		case len(p.boxes) > 0:
			b := p.boxes[0]
			p.boxes = p.boxes[1:]
			p.examine(b)
		case p.strips > 0 && p.edge > p.leftBound():
			p.open(p.edge-p.width, p.dampedCeiling())
			p.width, p.strips = min(2*p.width, p.maxStripWidth()), p.strips-1
		default:
			return 0, false
		}
	}
}

// nextOfNetwork is next without the poles of the closure's filters.
func (p *poleSearch) nextOfNetwork() (complex128, bool) {
	for {
		pole, found := p.next()
		i := slices.IndexFunc(p.unclaimed, func(m model.Mode) bool { return belongsTo(pole, m) })
		if !found || i < 0 {
			return pole, found
		}
		p.unclaimed = slices.Delete(p.unclaimed, i, i+1)
	}
}

func (p *poleSearch) examine(b box) {
	if imag(b.high) < 0 {
		return // the conjugates of others
	}
	pole, alone := b.zero()
	if !alone {
		p.boxes = append(p.boxes, b.halves()...)
		return
	}
	near := b.f.resolution(pole)
	if math.Abs(imag(pole)) < near {
		pole = complex(real(pole), 0)
	}
	same := func(other complex128) bool { return cmplx.Abs(other-pole) < 2*near }
	if imag(pole) >= 0 && !slices.ContainsFunc(p.found, same) && !slices.ContainsFunc(p.given, same) {
		p.found = append(p.found, pole)
	}
}
