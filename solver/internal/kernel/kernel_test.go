package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var lengths = []int{0, 1, 7, 8, 9, 15, 16, 33, 100, 255, StripSize}

// eachVersion runs a test on the plain Go kernels and, where there are any, on the vector ones.
func eachVersion(t *testing.T, test func(t *testing.T)) {
	defer func() { Vector = hasAVX2 }()
	Vector = false
	t.Run("go", test)
	if Vector = hasAVX2; Vector {
		t.Run("avx2", test)
	}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func seededNoise(seed uint64) *Noise {
	n, r := new(Noise), seeded(seed)
	for word := range n {
		for lane := range Lanes {
			n[word][lane] = r.Uint32()
		}
	}
	return n
}

func fill(r *rand.Rand, dst []float32, low, high float32) []float32 {
	for i := range dst {
		dst[i] = low + (high-low)*r.Float32()
	}
	return dst
}

func sameBits(t *testing.T, what string, got, want []float32) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// guard is the number of cells on either side of a kernel's operand, which it must leave alone.
const guard = 11

func randomStrip(r *rand.Rand, n int) (*Strip, []float32) {
	s := new(Strip)
	fill(r, s.Before[:], -2, 0)
	fill(r, s.Noise[:], -3, 3)
	fill(r, s.Up[:], 0, 0.3)
	fill(r, s.Down[:], 0, 0.3)
	v := fill(r, make([]float32, n+2*guard), -2.5, 0.5)
	for i := 0; i < len(v); i += 5 {
		v[i] = math.Float32frombits(0x7fc00000)
	}
	return s, v
}

func TestAddCounts(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		for _, n := range lengths {
			r := seeded(uint64(n))
			narrow, wide := make([]uint8, n), make([]uint32, n)
			got := fill(r, make([]float32, n+2*guard), 0, 1)
			want := slices.Clone(got)
			for i := range n {
				narrow[i], wide[i] = uint8(r.Uint32()), r.Uint32()>>(1+r.IntN(31))
				want[guard+i] += float32(float32(narrow[i]) * 0.3)
				want[guard+i] += float32(float32(wide[i]) * 0.7)
			}
			AddCounts(got[guard:guard+n], narrow, 0.3)
			AddWideCounts(got[guard:guard+n], wide, 0.7)
			sameBits(t, "sums", got, want)
		}
	})
}

func TestPropagate(t *testing.T) {
	p := &Propagator{Gain: 0.98, Drive: 0.03, Leak: 0.025, Spread: 0.4}
	eachVersion(t, func(t *testing.T) {
		for _, n := range lengths {
			s, got := randomStrip(seeded(uint64(n)), n)
			reference, want := *s, slices.Clone(got)
			s.Propagate(got[guard:guard+n], p)
			propagateGo(want[guard:guard+n], 0, &reference, p)
			sameBits(t, "linear", got, want)
			sameBits(t, "before the linear step", s.Before[:], reference.Before[:])
		}
	})
}

func TestMark(t *testing.T) {
	barriers := []Barrier{{Side: -1, Limit: 0.3}, {Side: -1, Jumps: 1}, {Level: -2, Side: 1, Jumps: 1, Limit: 0.1}}
	eachVersion(t, func(t *testing.T) {
		for _, n := range lengths {
			for _, b := range barriers {
				s, v := randomStrip(seeded(uint64(n)), n)
				s.Marks[0] = 1
				s.Mark(v[:n], &b)
				for i := range StripSize {
					want := i == 0
					if i < n {
						first, last := -s.Before[i]-b.Jumps*s.Up[i], -v[i]-b.Jumps*s.Down[i]
						if b.Side > 0 {
							first, last = s.Before[i]-b.Level-s.Down[i], v[i]-b.Level-s.Up[i]
						}
						want = want || max(first, 0)*last <= b.Limit
					}
					if got := s.Marks[i/8]>>(i%8)&1 == 1; got != want {
						t.Fatalf("%+v: neuron %d of %d is marked %v", b, i, n, got)
					}
				}
			}
		}
	})
}

// randomRows has three blocks, of which it returns the middle one.
func randomRows(r *rand.Rand, rowLengths []int, ring int) Rows[uint16] {
	index := []uint32{0}
	for _, n := range rowLengths {
		for _, length := range []int{r.IntN(3), n, r.IntN(3)} {
			index = append(index, index[len(index)-1]+uint32(length))
		}
	}
	total := index[len(index)-1]
	synapses := make([]uint16, total, total+RowPadding)
	for i := range synapses {
		synapses[i] = uint16(r.IntN(ring))
	}
	return Rows[uint16]{Synapses: synapses, Index: index[1:], Stride: 3}
}

func TestSpikeDeliveryLosesNoSpike(t *testing.T) {
	rowLengths := append([]int{RowPadding - 1, RowPadding, RowPadding + 1, gatherTarget, maxRowLength, maxRowLength + 1}, lengths...)
	eachVersion(t, func(t *testing.T) {
		delivery := new(SpikeDelivery)
		for _, size := range []int{16, 1024, 1 << 16} {
			r := seeded(uint64(size))
			rows, memory := randomRows(r, rowLengths, size), make([]uint8, size+2*guard)
			ring, want := &Ring{Low: memory[guard : guard+size]}, make([]uint32, size)
			for _, n := range lengths {
				sources, turn := make([]uint32, n), r.IntN(size)
				for i := range sources {
					sources[i] = uint32(r.IntN(len(rowLengths)))
					row := rows.Index[3*sources[i]:]
					for _, offset := range rows.Synapses[row[0]:row[1]] {
						want[(int(offset)+turn)%size]++
					}
				}
				delivery.Expect(rows, 2, sources, sources)
				delivery.Deliver(ring, rows, sources, turn)
			}
			for i := range want {
				if got := ring.At(i); got != want[i] {
					t.Fatalf("counter %d of %d holds %d, want %d", i, size, got, want[i])
				}
			}
			if slices.Max(memory[:guard]) > 0 || slices.Max(memory[guard+size:]) > 0 {
				t.Fatal("a guard cell was written")
			}
		}
	})
}
