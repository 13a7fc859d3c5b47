package closure

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/mesosweep/mesosweep/internal/portable"
)

const (
	// tableRows is the number of rows of a table, and of neurons in a group.
	tableRows = 128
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
	rows   [tableRows][]uint8 // spikes per step
	byStep []uint8            // the same by step, with the rows listed twice so that a view need not wrap
	views  [][]view           // of each group of neurons; an even number
	spikes float64            // that a neuron receives in a period, on average
}

// view gives neuron i of a group the row i + offset, shifted by some steps.
type view struct{ offset, shift int }

func newTable(sources []source, groups int, c clock, random *rand.Rand) *table {
	expected := 0.0
	for _, s := range sources {
		expected += s.inputs * s.rate * c.seconds()
	}
	views := 2 * int(max(1, math.Ceil(expected/(2*maxRowSpikes))))
	t := &table{clock: c, byStep: make([]uint8, 2*tableRows*c.steps()), views: make([][]view, groups)}
	for r := range t.rows {
		t.rows[r] = make([]uint8, c.steps())
	}
	for _, s := range sources {
		t.spikes += float64(t.addSource(s, views, random)*views) / tableRows
	}
	t.transpose()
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

// addSource deals a source's trains out to the rows, and returns the number of their spikes.
func (t *table) addSource(s source, views int, random *rand.Rand) (spikes int) {
	mean, deviation := s.inputs/float64(views), math.Sqrt(s.variance/float64(views))
	owed := 0.5 // trains, so that rounding errors do not add up
	for r, deviate := range normalSample(random) {
		row := t.rows[r]
		for owed += mean + deviation*deviate; owed >= 1; owed-- {
			train, shift := s.trains[random.IntN(len(s.trains))], random.IntN(len(row))
			wrapped := len(train.before(len(row) - shift))
			for _, step := range train[:wrapped] {
				row[int(step)+shift]++
			}
			for _, step := range train[wrapped:] {
				row[int(step)+shift-len(row)]++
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

func (t *table) transpose() {
	const tile = 64 // steps, so that what is written stays in the cache
	for first := 0; first < t.clock.steps(); first += tile {
		for r, row := range t.rows {
			for i, count := range row[first : first+tile] {
				t.byStep[2*tableRows*(first+i)+r] = count
			}
		}
	}
	for at := 0; at < len(t.byStep); at += 2 * tableRows {
		copy(t.byStep[at+tableRows:], t.byStep[at:at+tableRows])
	}
}

// deliver adds to each neuron's count the spikes that reach it in a step. The counts begin with the given group.
func (t *table) deliver(counts []uint8, first, step int) {
	steps := t.clock.steps()
	for g, views := range t.views[first:][:len(counts)/tableRows] {
		group := (*[tableRows]uint8)(counts[g*tableRows:])
		for _, v := range views {
			row := (*[tableRows]uint8)(t.byStep[2*tableRows*((step+v.shift)%steps)+v.offset:])
			// No count overflows its byte, so eight can be added at once.
			for i := 0; i < tableRows; i += 8 {
				binary.LittleEndian.PutUint64(group[i:], binary.LittleEndian.Uint64(group[i:])+binary.LittleEndian.Uint64(row[i:]))
			}
		}
	}
}

// response returns the change in a neuron's rate per unit change in the rate of one of its inputs,
// in each band: the cross-spectrum of its spikes with the arriving ones, over the power of those.
// The trains are those of the neurons that the table drove, counted from its step 0.
func (t *table) response(trains []train, bands []band) []complex128 {
	c := t.clock
	cross, power := make([]complex128, len(bands)), make([]float64, len(bands))
	packed := make([]complex128, c.bins) // a row as the real part, and its readers' spikes as the imaginary
	for r, row := range t.rows {
		for bin := range packed {
			count := 0
			for _, n := range row[bin*c.stepsPerBin : (bin+1)*c.stepsPerBin] {
				count += int(n)
			}
			packed[bin] = complex(float64(count), 0)
		}
		for g, views := range t.views {
			for _, v := range views {
				reader := g*tableRows + (r-v.offset+tableRows)%tableRows
				for _, step := range trains[reader].before(c.steps()) {
					packed[(int(step)+v.shift)/c.stepsPerBin%c.bins] += 1i
				}
			}
		}
		addCrossSpectrum(cross, power, packed, bands)
	}
	readers := float64(len(t.views) * len(t.views[0]))
	for i, b := range bands {
		if power[i] > 0 {
			// Counting both trains in bins has smoothed their cross-spectrum.
			x := imag(b.s()) * binWidth / 2
			sinc := math.Sin(x) / x
			cross[i] /= complex(readers*power[i]*sinc*sinc, 0)
		}
	}
	return cross
}
