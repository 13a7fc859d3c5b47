package closure

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
)

const (
	// tableRows is the number of rows of a table, and of neurons in a group.
	tableRows = len(kernel.ByteRow{})
	// maxRowSpikes bounds the time to fill a table.
	maxRowSpikes = 100_000
)

// source is the trains of one population, and how many of them a neuron receives.
type source struct {
	trains   []train
	rate     float64 // Hz, of the trains
	inputs   float64 // the mean over neurons
	variance float64 // of the number of inputs over neurons
}

// table holds the spikes that arrive through one kind of synapse in one period.
//
// Giving every neuron its own K trains would cost as much as simulating the network. Instead a row of
// the table is the sum of some of the K trains, each shifted in time at random. A neuron reads two or
// more rows, again at random shifts, so no two neurons get the same input.
type table struct {
	clock  clock
	byStep []uint8  // each row's spikes in each step, with the rows listed twice so that a view need not wrap
	views  [][]view // of each group of neurons; an even number
	spikes float64  // that a neuron receives in a period, on average
}

// view gives neuron i of a group the row i + offset, shifted by some steps.
type view struct{ offset, shift int }

// spares keeps the large buffers of one ensemble for the next, which spares the system from mapping them anew.
type spares[T any] struct{ pool sync.Pool }

var spareRows, spareSteps spares[uint8]

// take returns a buffer that may hold anything.
func (s *spares[T]) take(length int) []T {
	if buffer, found := s.pool.Get().(*[]T); found {
		return slices.Grow((*buffer)[:0], length)[:length]
	}
	return make([]T, length)
}

func (s *spares[T]) give(buffer []T) { s.pool.Put(&buffer) }

// viewsFor returns how many rows a neuron reads that is to receive so many spikes in a period.
func viewsFor(spikes float64) int { return 2 * int(max(1, math.Ceil(spikes/(2*maxRowSpikes)))) }

func newTable(sources []source, groups int, c clock, random *rand.Rand) *table {
	expected := 0.0
	for _, s := range sources {
		expected += s.inputs * s.rate * c.seconds()
	}
	views := viewsFor(expected)
	t := &table{clock: c, byStep: spareSteps.take(2 * tableRows * c.steps()), views: make([][]view, groups)}
	rows := spareRows.take(tableRows * c.steps())
	defer spareRows.give(rows)
	clear(rows)
	for _, s := range sources {
		t.spikes += float64(s.deal(rows, views, random)*views) / float64(tableRows)
	}
	t.transpose(rows)
	for g := range t.views {
		for v := range views {
			// Even and odd rows alternate between the two whole numbers around their share of the
			// inputs. A neuron that reads one of each therefore gets exactly K, even if K is odd.
			offset := 2*random.IntN(tableRows/2) + v%2
			t.views[g] = append(t.views[g], view{offset, random.IntN(c.steps())})
		}
	}
	return t
}

// deal adds a source's trains to the rows, which lie one after another. It returns the number of their spikes.
func (s source) deal(rows []uint8, views int, random *rand.Rand) (spikes int) {
	mean, deviation := s.inputs/float64(views), math.Sqrt(s.variance/float64(views))
	owed, steps := 0.5, len(rows)/tableRows // trains, so that rounding errors do not add up
	for r, deviate := range normalSample(random) {
		row := rows[r*steps:][:steps]
		for owed += mean + deviation*deviate; owed >= 1; owed-- {
			train, shift := s.trains[random.IntN(len(s.trains))], random.IntN(steps)
			for _, step := range train {
				at := int(step) + shift - steps
				row[at+steps&(at>>63)]++ // it wraps without a branch, which would often be mispredicted
			}
			spikes += len(train)
		}
	}
	return spikes
}

// normalSample returns a normal variate for each row, scaled so that their variance is exactly 1.
func normalSample(random *rand.Rand) []float64 {
	sample := make([]float64, tableRows)
	for i := range sample {
		sample[i] = random.NormFloat64()
	}
	mean, variance := portable.MeanVariance(sample)
	for i, x := range sample {
		sample[i] = (x - mean) / math.Sqrt(variance)
	}
	return sample
}

// transpose fills byStep, in squares of 8 rows and 8 steps.
func (t *table) transpose(rows []uint8) {
	const tile = 64 // steps, so that what is written stays in the cache
	steps := t.clock.steps()
	for first := 0; first < steps; first += tile {
		to := (*[tile * 2 * tableRows]uint8)(t.byStep[first*2*tableRows:])
		for r := 0; r < tableRows; r += 8 {
			for step := 0; step < tile; step += 8 {
				transposeSquare(to[step*2*tableRows+r:], rows[r*steps+first+step:], steps)
			}
		}
		for at := 0; at < len(to); at += 2 * tableRows {
			copy(to[at+tableRows:], to[at:at+tableRows])
		}
	}
}

// transposeSquare swaps ever larger blocks across the diagonal (Warren, Hacker's Delight, 7-3).
func transposeSquare(to, from []uint8, stride int) {
	read := func(row int) uint64 { return binary.LittleEndian.Uint64(from[row*stride:]) }
	swap := func(a, b uint64, width int, mask uint64) (uint64, uint64) {
		differ := (a>>width ^ b) & mask
		return a ^ differ<<width, b ^ differ
	}
	const ones, twos, fours = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff
	a, b := swap(read(0), read(1), 8, ones)
	c, d := swap(read(2), read(3), 8, ones)
	e, f := swap(read(4), read(5), 8, ones)
	g, h := swap(read(6), read(7), 8, ones)
	a, c = swap(a, c, 16, twos)
	b, d = swap(b, d, 16, twos)
	e, g = swap(e, g, 16, twos)
	f, h = swap(f, h, 16, twos)
	a, e = swap(a, e, 32, fours)
	b, f = swap(b, f, 32, fours)
	c, g = swap(c, g, 32, fours)
	d, h = swap(d, h, 32, fours)
	for step, word := range [...]uint64{a, b, c, d, e, f, g, h} {
		binary.LittleEndian.PutUint64(to[step*2*tableRows:], word)
	}
}

// deliver adds to each neuron's count the spikes that reach it in a step of the period. The counts begin with the given group.
func (t *table) deliver(counts []uint8, first, step int) {
	steps := t.clock.steps()
	for g, views := range t.views[first:][:len(counts)/tableRows] {
		for _, v := range views {
			at := step + v.shift
			if at >= steps {
				at -= steps
			}
			kernel.AddBytes((*kernel.ByteRow)(counts[g*tableRows:]), (*kernel.ByteRow)(t.byStep[2*tableRows*at+v.offset:]))
		}
	}
}

// response returns the change in a neuron's rate per unit change in the rate of one of its inputs,
// in each band: the cross-spectrum of its spikes with the arriving ones, over the power of those, or 0 if none arrive.
// The trains are those of the neurons that the table drove, counted from its step 0.
func (t *table) response(trains []train, bands []band) []complex128 {
	if t.spikes == 0 { // a silent source; the transform's rounding errors must not pass for its input
		return make([]complex128, len(bands))
	}
	c := t.clock
	gains := transfer(tableRows, c, bands, func(first int, bins []kernel.Samples) {
		for bin := range bins {
			for step := bin * c.stepsPerBin; step < (bin+1)*c.stepsPerBin; step++ {
				const ahead = 32 * 2 * tableRows
				at := 2*tableRows*step + first
				kernel.Prefetch(&t.byStep[min(at+ahead, len(t.byStep)-1)])
				kernel.AddCounts(bins[bin].Re[:], t.byStep[at:], 1)
			}
		}
		for g, views := range t.views {
			for _, v := range views {
				for lane := range kernel.Batch {
					reader := g*tableRows + (first+lane-v.offset+tableRows)%tableRows
					for _, step := range trains[reader].before(c.steps()) {
						bins[(int(step)+v.shift)/c.stepsPerBin&(c.bins-1)].Im[lane]++
					}
				}
			}
		}
	})
	readers := float64(len(t.views) * len(t.views[0]))
	for i, b := range bands {
		// Counting both trains in bins has smoothed their cross-spectrum.
		x := imag(b.s()) * binWidth / 2
		sinc := math.Sin(x) / x
		gains[i] /= complex(readers*sinc*sinc, 0)
	}
	return gains
}
