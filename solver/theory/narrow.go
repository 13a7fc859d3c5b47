package theory

import (
	"math"
	"slices"
)

// resolution is the share of a parameter's size to which a bifurcation is located.
const resolution = 1e-7

// segment is a stretch of one parameter, along which the other stays as it is.
type segment struct {
	survey
	axis int
	span float64 // of the whole survey along that axis
}

// change is the portraits just before and after something happens.
type change struct{ before, after portrait }

// narrow appends the changes between two portraits, in ascending order.
func (s segment) narrow(a, b portrait, changes *[]change) error {
	if a.resembles(b) {
		return nil
	}
	low, high := a.at[s.axis], b.at[s.axis]
	width := resolution * max(math.Abs(low), s.span/100)
	if high-low < width {
		// Points about to meet cannot be told apart, so one bifurcation can show as several changes.
		if last := len(*changes) - 1; last >= 0 && low-(*changes)[last].after.at[s.axis] < 100*width {
			(*changes)[last].after = b
		} else {
			*changes = append(*changes, change{a, b})
		}
		return nil
	}
	cuts := []float64{(low + high) / 2}
	if x, found := s.crossing(a, b, width/10); found && x-width > low && x+width < high {
		cuts = []float64{x - 0.4*width, x + 0.4*width}
	}
	for _, x := range cuts {
		middle, err := s.portrait(s.moved(a.at, x), 1, a, b)
		if err == nil {
			err = s.narrow(a, middle, changes)
		}
		if err != nil {
			return err
		}
		a = middle
	}
	return s.narrow(a, b, changes)
}

func (s segment) moved(at place, x float64) place {
	at[s.axis] = x
	return at
}

// crossing guesses where a fixed point turns unstable, by following the pole that grows on one side
// to the imaginary axis with the secant method. That spares some twenty halvings.
func (s segment) crossing(a, b portrait, tolerance float64) (x float64, found bool) {
	matches, _, _ := a.match(b)
	i := slices.IndexFunc(matches, func(m pairing) bool {
		from, to := a.points[m.left], b.points[m.right]
		return from.stable && to.growing != 0 || to.stable && from.growing != 0
	})
	if i < 0 || len(a.points) != len(b.points) {
		return 0, false
	}
	e, before, x := a.points[matches[i].left], a.at[s.axis], b.at[s.axis]
	if e.stable {
		e, before, x = b.points[matches[i].right], x, before
	}
	r, pole := e.Resolved, e.growing
	for range 12 {
		net, err := s.network(s.moved(a.at, x))
		if err == nil {
			r, err = follow(s.ctx, net, r, e.held)
		}
		if err != nil {
			return 0, false
		}
		c, err := s.characteristic(s.moved(a.at, x), r, linearise(r))
		if err != nil {
			return 0, false
		}
		next, found := c.poleNear(pole)
		step := -real(next) * (x - before) / real(next-pole)
		before, x, pole = x, x+step, next
		if inside := x > a.at[s.axis] && x < b.at[s.axis]; !found || !inside {
			return 0, false
		}
		if math.Abs(step) < tolerance {
			return x, true
		}
	}
	return 0, false
}
