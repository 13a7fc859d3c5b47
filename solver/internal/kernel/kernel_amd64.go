//go:build !purego

package kernel

import (
	"math"

	"golang.org/x/sys/cpu"
)

var hasAVX2, hasAVX512 = cpu.X86.HasAVX2, cpu.X86.HasAVX512F

// constants are the operands of the assembly, each in every lane. constants_amd64.h names them.
var constants = func() (table [26][Lanes]uint32) { //nolint:unused // the assembly reads it
	f := math.Float32bits
	for i, bits := range [len(table) - 2]uint32{
		1, 31, sqrtHalfBits, signBit,
		f(1), f(4), f(4.0 / 3), f(4.0 / 5), f(4.0 / 7), f(twoLn2),
		f(eighthTurn), f(-1.0 / 6), f(1.0 / 120), f(-1.0 / 5040),
		f(0.5), f(Pieces - 1), f(OffTable), f(6), f(DenormalGuard),
		0x11111111, 0x0f0f0f0f, f(0x1p-24), f(1.0 / 6), f(1.0 / 24),
	} {
		for lane := range Lanes {
			table[i][lane] = bits
		}
	}
	for i := range Batch { // the last two rows number the lanes
		table[len(table)-2+i/Lanes][i%Lanes] = uint32(i)
	}
	return table
}()

//go:noescape
func normalsAVX2(n *Noise, dst []float32)

//go:noescape
func poissonAVX2(n *Noise, counts []uint32, p *Poisson)

//go:noescape
func followJumpsAVX2(n *Noise, p *JumpPath, list []Jumps) (fires, sum float32)

//go:noescape
func butterfliesAVX2(x []Samples, roots []complex64)

//go:noescape
func addBytesAVX2(sums, counts *ByteRow)

//go:noescape
func prefetchAVX2(at *uint8)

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
func blockAVX2(b *Block, v, acting, push, conductance []float32)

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
func relaxPairAVX2(s *Strip, v []float32, p *Pair, charge0, charge1 *float32, counts0, counts1 *uint8, push float32)

//go:noescape
func relaxSingleAVX2(s *Strip, v []float32, p *Single, charge, weights *float32, poisson *uint32)

//go:noescape
func propagateCountsAVX2(s *Strip, v []float32, c *Counts, p *Propagator)

//go:noescape
func markAVX2(v []float32, s *Strip, toward, away *[StripSize]float32, b *Barrier)

// countBitsAVX2 takes 1 to 15 sources.
//
//go:noescape
func countBitsAVX2(counters []uint8, d *DenseRows, sources []uint32)

// deliverWeightedAVX2 delivers the row's first n synapses, a multiple of Lanes, and prefetches ahead.
//
//go:noescape
func deliverWeightedAVX2(row *WeightedRow, n int, ahead []uint32)

// gatherAVX2 puts the ring positions of the first sources' synapses into c.gathered. It stops once it
// has gatherTarget of them, or before a row that is longer than maxRowLength.
//
//go:noescape
func gatherAVX2(c *SpikeDelivery, rows *Rows[uint16], sources []uint32, turn, mask uint16) (taken, n int)

// incrementAVX2 adds one at each position until a counter wraps, and returns where in the list that
// happened, or its length. On the way it prefetches c.spans.
//
//go:noescape
func incrementAVX2(c *SpikeDelivery, low []uint8, positions []uint16) (wrapped int)

// deliverGeneratedAVX2 takes at least one row.
//
//go:noescape
func deliverGeneratedAVX2(scratch *Generator, rows []GeneratedRow, to *Targets)

// The next ones take a positive multiple of Batch.

//go:noescape
func relaxPairAVX512(s *Strip, v []float32, p *Pair, charge0, charge1 *float32, counts0, counts1 *uint8, push float32)

//go:noescape
func relaxSingleAVX512(s *Strip, v []float32, p *Single, charge, weights *float32, poisson *uint32)
