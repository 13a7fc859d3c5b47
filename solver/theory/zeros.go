package theory

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// analytic is a function without poles, whose zeros are counted by the argument principle.
type analytic struct {
	ctx context.Context // once it ends, contours are no longer refined
	// log returns its logarithm, and the longest step from s within which no oscillation can hide.
	log     func(s complex128) (value complex128, stride float64)
	unit    float64 // a typical size of s
	samples map[complex128]sample
}

type sample struct {
	s, log, slope complex128
	stride        float64
}

// resolution returns the distance within which zeros near s count as one.
func (f *analytic) resolution(s complex128) float64 { return 1e-6 * (cmplx.Abs(s) + f.unit) }

// at remembers its results: boxes and their edges are both cut in halves, so most points recur.
func (f *analytic) at(s complex128) sample {
	p, known := f.samples[s]
	if !known {
		p.s = s
		p.log, p.stride = f.log(s)
		step := f.resolution(s) / 64
		beside, _ := f.log(s + complex(step, 0))
		p.slope = scale(1/step, unwrap(beside-p.log))
		f.samples[s] = p
	}
	return p
}

// unwrap brings a difference of logarithms to the branch nearest to zero.
func unwrap(z complex128) complex128 { return complex(real(z), math.Remainder(imag(z), 2*math.Pi)) }

// A box is a rectangle with some zeros inside.
type box struct {
	f         *analytic
	low, high complex128 // opposite corners
	count     int
	mean      complex128 // of the zeros, roughly
	spread    float64    // their distance from the mean, roughly
}

func (f *analytic) newBox(low, high complex128) box {
	c := contour{f: f, centre: (low + high) / 2}
	corners := [...]complex128{low, complex(real(high), imag(low)), high, complex(real(low), imag(high))}
	for i, corner := range corners {
		c.follow(f.at(corner), f.at(corners[(i+1)%len(corners)]))
	}
	b := box{f: f, low: low, high: high}
	if turns := math.Round(imag(c.sums[0]) / (2 * math.Pi)); turns > 0 {
		total := complex(0, 2*math.Pi*turns)
		offset := c.sums[1] / total
		b.count, b.mean, b.spread = int(turns), c.centre+offset, math.Sqrt(cmplx.Abs(c.sums[2]/total-offset*offset))
	}
	return b
}

// contour sums (s − centre)^k d log f along a path, for k = 0, 1 and 2.
type contour struct {
	f      *analytic
	centre complex128
	sums   [3]complex128
}

// follow goes from a to b in steps along which the slope of log f changes little and predicts the
// change of phase. The phase may then turn many times in a step, as it does for many populations.
func (c *contour) follow(a, b sample) {
	step := b.s - a.s
	length := cmplx.Abs(step)
	predicted, bend := step*(a.slope+b.slope)/2, step*(b.slope-a.slope)
	mismatch := unwrap(b.log - a.log - predicted)
	rough := length > min(a.stride, b.stride) || cmplx.Abs(bend) > 1.2 || cmplx.Abs(mismatch) > 0.25
	if rough && length > c.f.resolution(a.s)/16 && c.f.ctx.Err() == nil {
		middle := c.f.at((a.s + b.s) / 2)
		c.follow(a, middle)
		c.follow(middle, b)
		return
	}
	change, x := predicted+mismatch, (a.s+b.s)/2-c.centre
	if rough {
		change, bend = unwrap(b.log-a.log), 0 // a zero lies on the path: one of the two sides gets it
	}
	c.sums[0] += change
	c.sums[1] += x*change + step*bend/12
	c.sums[2] += x*x*change + x*step*bend/6 + step*step*(change/12-mismatch/30)
}

// halves cuts the box across its longer side and returns the parts that hold zeros.
func (b box) halves() []box {
	middle, size := (b.low+b.high)/2, b.high-b.low
	end, start := complex(real(middle), imag(b.high)), complex(real(middle), imag(b.low))
	if imag(size) > real(size) {
		end, start = complex(real(b.high), imag(middle)), complex(real(b.low), imag(middle))
	}
	return occupied(b.f.newBox(b.low, end), b.f.newBox(start, b.high))
}

func occupied(boxes ...box) []box {
	return slices.DeleteFunc(boxes, func(b box) bool { return b.count == 0 })
}

func (b box) contains(s complex128, margin float64) bool {
	return real(s) >= real(b.low)-margin && real(s) <= real(b.high)+margin &&
		imag(s) >= imag(b.low)-margin && imag(s) <= imag(b.high)+margin
}

// zero returns the box's zero, if it has only one, of whatever multiplicity, and that can be reached
// from the mean.
func (b box) zero() (complex128, bool) {
	size, finest := cmplx.Abs(b.high-b.low), b.f.resolution(b.low)
	if size < finest {
		return (b.low + b.high) / 2, true
	}
	if b.count > 1 && b.spread > size/30 {
		return 0, false
	}
	s, radius := b.mean, max(min(real(b.high-b.low), imag(b.high-b.low))/100, finest)
	for range 10 {
		if !b.contains(s, size/8) || b.f.ctx.Err() != nil {
			break
		}
		step, level := b.newtonStep(s, radius)
		s += step
		length := cmplx.Abs(step)
		if radius == finest && length < finest/4 {
			// By Jensen's formula, the mean of log |f| on a circle grows with the zeros inside it.
			_, wider := b.newtonStep(s-step, 2*radius)
			return s, b.contains(s, finest) && math.Abs((wider-level)/math.Ln2-float64(b.count)) < 0.5
		}
		radius = max(min(radius, length)/8, finest)
	}
	return 0, false
}

// newtonStep returns the step to the bottom of the paraboloid |f|^(2/count), and the mean of log |f|,
// from four points around s. Unlike f′/f, this stays accurate close to a multiple zero.
func (b box) newtonStep(s complex128, radius float64) (step complex128, level float64) {
	directions := [...]complex128{1, 1i, -1, -1i}
	var logs [len(directions)]float64
	for k, direction := range directions {
		value, _ := b.f.log(s + scale(radius, direction))
		logs[k] = real(value)
		level += logs[k] / 4
	}
	height := func(log float64) float64 { return portable.Exp(2 * (log - level) / float64(b.count)) }
	centre, _ := b.f.log(s)
	var gradient complex128
	curvature := -4 * height(real(centre))
	for k, direction := range directions {
		gradient += scale(height(logs[k]), direction)
		curvature += height(logs[k])
	}
	return scale(-radius/curvature, gradient), level
}
