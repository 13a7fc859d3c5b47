package kernel

import "math"

// Pieces is the number of straight pieces of a Curve.
const Pieces = 4096

// OffTable is the potential of a neuron that a Curve could not take through a step. It is above the
// threshold, so that the neuron is marked.
const OffTable = 1

// Curve is a non-linear drift per step. The pieces at its ends stand for everything beyond.
type Curve struct {
	Low, PerMV float32
	Pieces     [Pieces]struct{ Start, Rise float32 }
}

// At returns the drift at v.
func (c *Curve) At(v float32) float32 {
	x := float32((v - c.Low) * c.PerMV)
	if !(x > 0) { // NaN too
		x = 0
	} else if x > Pieces-1 {
		x = Pieces - 1
	}
	i := int32(x)
	return c.Pieces[i].Start + float32((x-float32(i))*c.Pieces[i].Rise)
}

// RelaxCurved takes neurons with a non-linear drift through one step by Heun's rule, and keeps the
// old potentials in s.Before. A neuron that meets a NaN of the curve is put at OffTable.
func (s *Strip) RelaxCurved(v []float32, kick, gain *Column, c *Curve) {
	if Vector {
		relaxCurvedAVX2(s, v[:len(s.Before[:len(v)])], kick, gain, c)
		return
	}
	for i, before := range v {
		s.Before[i] = before
		if math.IsNaN(float64(before)) { // refractory
			continue
		}
		kicked := before + float32(kick[i]*gain[i])
		first := c.At(before)
		second := c.At(kicked + float32(first*gain[i]))
		v[i] = kicked + float32(float32((first+second)*0.5)*gain[i])
		if math.IsNaN(float64(v[i])) {
			v[i] = OffTable
		}
	}
}
