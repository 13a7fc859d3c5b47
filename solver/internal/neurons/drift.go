package neurons

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
)

// maxSlope bounds the drift's slope times the length of a whole step. Heun's rule then errs by less
// than 0.2% of the distance covered.
const maxSlope = 0.1

// A drift that rises, as on the upswing of a spike, may be steeper than that if the neurons have an
// input of their own. Errors there shift a spike by a small share of a step and are then forgotten,
// and following the upswing closely would take most of the time. Other neurons keep to maxSlope,
// since their stored runs rest on it.
const (
	maxUpswing      = 0.4 // along the way that the neuron takes
	maxNoiseUpswing = 1   // as far as the noise may lift it
)

// driftTable is a non-linear drift per step, tabulated as straight pieces from some way below the reset up
// to the threshold. Wherever those are not accurate, the model's own function is called.
type driftTable struct {
	exact        func(v float64) float64
	low, perMV   float64
	steepUpswing bool // maxUpswing applies
	pieces       [kernel.Pieces]piece
	curve        kernel.Curve // the pieces from which a whole step is safe; the others are NaN
}

type piece struct {
	start, rise float64
	safeTime    float64 // the share of a step over which Heun's rule is accurate; 0 if the piece itself is not
}

// tabulate fills in the pieces from low up to the threshold, and their safe times under an input that
// adds push and variance in each step.
func (t *driftTable) tabulate(low, push, variance float64) {
	width := -low / (kernel.Pieces - 1)
	t.low, t.perMV = low, 1/width
	t.curve.Low, t.curve.PerMV = float32(t.low), float32(t.perMV)
	for i := range t.pieces {
		v := low + (float64(i)+0.5)*width
		start, middle, end := t.exact(v-width/2), t.exact(v), t.exact(v+width/2)
		straight := math.Abs((start+end)/2-middle) <= 1e-4*math.Abs(middle+push)+1e-5*math.Sqrt(variance)
		if straight && i > 0 { // the first piece stands for all that lies below
			t.pieces[i] = piece{start, end - start, t.findSafeTime(v, middle, push, variance, 1)}
		}
		t.curve.Pieces[i].Start = nan
		if t.pieces[i].safeTime == 1 && i < kernel.Pieces-1 {
			t.curve.Pieces[i].Start, t.curve.Pieces[i].Rise = float32(start), float32(end-start)
		}
	}
}

// piece returns the accurate piece that holds v, if there is one, and how far along it v lies.
func (t *driftTable) piece(v float64) (p *piece, along float64) {
	if x := (v - t.low) * t.perMV; x >= 0 && x < kernel.Pieces {
		if p := &t.pieces[int(x)]; p.safeTime > 0 {
			return p, x - float64(int(x))
		}
	}
	return nil, 0
}

func (t *driftTable) drift(v float64) float64 {
	if p, along := t.piece(v); p != nil {
		return p.start + along*p.rise
	}
	return t.exact(v)
}

// safeTime shortens a time until Heun's rule is accurate over it for a neuron at v with the given drift.
func (t *driftTable) safeTime(v, drift, push, variance, time float64) float64 {
	if p, _ := t.piece(v); p != nil {
		return min(time, p.safeTime)
	}
	return t.findSafeTime(v, drift, push, variance, time)
}

// findSafeTime halves the time until the drift's slope is small both as far as the noise may lift the
// neuron (near) and as far as its velocity takes it (far).
// Short times are held to less: they add little to the error in a spike's time.
func (t *driftTable) findSafeTime(v, drift, push, variance, time float64) float64 {
	const instant = 0x1p-10 // an upswing this fast need not be followed further
	velocity := drift + push
	slope := func(reach float64) float64 { return (t.exact(v+reach) - drift) / reach }
	for ; time > 0x1p-40; time /= 2 {
		root := math.Sqrt(time)
		limit, noise := min(maxSlope/root, 0.5)/time, 3*math.Sqrt(variance)*root+1e-9
		near := slope(noise)
		if near > 0 && time < instant {
			break
		}
		far := slope(velocity*time + math.Copysign(noise, velocity))
		if math.Abs(near) <= limit && math.Abs(far) <= limit {
			break
		}
		if t.steepUpswing && min(near, far) >= -limit && max(near, far)*time <= maxNoiseUpswing &&
			slope(velocity*time+math.Copysign(1e-9, velocity))*time <= maxUpswing {
			break
		}
	}
	return time
}
