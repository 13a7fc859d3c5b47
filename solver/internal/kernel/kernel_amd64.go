//go:build !purego

package kernel

import (
	"math"

	"golang.org/x/sys/cpu"
)

var hasAVX2 = cpu.X86.HasAVX2

// constants are the operands of the assembly, each in every lane. constants_amd64.h names them.
var constants = func() (table [19][Lanes]uint32) { //nolint:unused // the assembly reads it
	f := math.Float32bits
	for i, bits := range [len(table)]uint32{
		1, 31, sqrtHalfBits, signBit,
		f(1), f(4), f(4.0 / 3), f(4.0 / 5), f(4.0 / 7), f(twoLn2),
		f(eighthTurn), f(-1.0 / 6), f(1.0 / 120), f(-1.0 / 5040),
		f(0.5), f(Pieces - 1), f(OffTable), f(6), f(DenormalGuard),
	} {
		for lane := range Lanes {
			table[i][lane] = bits
		}
	}
	return table
}()

//go:noescape
func normalsAVX2(n *Noise, dst []float32)

//go:noescape
func poissonAVX2(n *Noise, counts []uint32, thresholds []int32, minCount uint32)

// The next ones take a positive multiple of Lanes.

//go:noescape
func addWideCountsAVX2(sums []float32, counts []uint32, weight float32)

//go:noescape
func addCountsAVX2(sums []float32, counts []uint8, weight float32)

//go:noescape
func propagateAVX2(v []float32, s *Strip, p *Propagator)

//go:noescape
func channelAVX2(c *Channel, charge, arrivals, push, conductance []float32)

//go:noescape
func adaptAVX2(a *Adaptation, w, v, push []float32)

//go:noescape
func addConstantAVX2(sums, values []float32, constant float32)

//go:noescape
func addScaledAVX2(sums, values []float32, scale float32)

//go:noescape
func sumKicksAVX2(s *Strip, n int, spread float32)

//go:noescape
func shuntAVX2(s *Strip, v []float32, kick *Column, leak float32)

//go:noescape
func relaxAVX2(s *Strip, v []float32, kick, gain *Column, bias, leak float32)

//go:noescape
func relaxCurvedAVX2(s *Strip, v []float32, kick, gain *Column, c *Curve)

//go:noescape
func markAVX2(v []float32, s *Strip, toward, away *[StripSize]float32, b *Barrier)

// gatherAVX2 puts the ring positions of the first sources' synapses into c.gathered. It stops once it
// has gatherTarget of them, or before a row that is longer than maxRowLength.
//
//go:noescape
func gatherAVX2(c *SpikeDelivery, rows *Rows[uint16], sources []uint32, turn, mask uint16) (taken, n int)

// count adds one at each position until a counter wraps, and returns where in the list that
// happened, or its length. On the way it prefetches c.spans.
//
//go:noescape
func count(c *SpikeDelivery, low []uint8, positions []uint16) (wrapped int)
