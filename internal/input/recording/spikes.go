package recording

import (
	"math"
	"slices"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

const (
	nsPerMs    = 1e6
	nsPerS     = 1e9
	pageBits   = 14
	gridSample = 100_000 // spikes held back to learn their grid
)

// spike has its time in whole ns, so that bins' edges are exact.
type spike struct{ neuron, time int64 }

// counter bins spikes that come in any order.
type counter struct {
	options     Options
	bin, origin int64 // ns; bin 0 begins at the origin
	end         int64 // the first bin beyond Options.To
	held        []spike
	placement   *placement
	pages       map[int64][]uint32
	page        []uint32 // the one used last
	pageAt      int64
	first, last int64 // bins
	counted     int64
	earliest    int64 // ns, of all spikes read
	latest      int64
	neurons     neuronSet
	raster      raster
	warnings    []warning.Warning
}

func newCounter(o Options) *counter {
	c := &counter{
		options: o, bin: int64(math.Round(o.Bin * nsPerMs)), end: math.MaxInt64, pages: map[int64][]uint32{},
		first: math.MaxInt64, last: math.MinInt64, earliest: math.MaxInt64, latest: math.MinInt64, raster: newRaster(),
	}
	if o.From != nil {
		c.origin = int64(math.Round(*o.From * nsPerS))
	}
	if o.To != nil {
		c.end = c.binOf(int64(math.Round(*o.To * nsPerS)))
	}
	return c
}

func (c *counter) binOf(ns int64) int64 {
	if ns -= c.origin; ns < 0 {
		ns -= c.bin - 1
	}
	return ns / c.bin
}

var offsetSpec = param.Spec{Name: "time_offset", Unit: "ms", Min: -1000, Max: 1000}

func (c *counter) read(t *textfile.Table, l layout) error {
	limit := timeSpec.Max * 1000 / l.msPerTime
	times := param.Spec{Name: timeSpec.Name, Min: -limit, Max: limit}
	byLabel := hasLabels(t, l.column[neuron])
	groups := groupWatch{column: l.column[group]}
	for t.Next() {
		ms, err := t.Number(l.column[time], &times)
		if err != nil {
			return err
		}
		ms *= l.msPerTime
		if at := l.column[offset]; at != absent {
			early, err := t.Number(at, &offsetSpec)
			if err != nil {
				return err
			}
			ms -= early
		}
		if math.Abs(ms) > timeSpec.Max*1000 {
			return t.Errorf("%v", timeSpec.Check(ms/1000))
		}
		id, err := c.neurons.identify(t, l.column[neuron], byLabel)
		if err != nil {
			return err
		}
		if groups.changes(t) {
			c.warnings = append(c.warnings, warning.New(warning.RecordingPooled, nil,
				"%s: the column %q has several values, and the spikes of all are pooled", t.At(), t.Columns[groups.column].Name))
		}
		if err := c.add(spike{id, int64(math.Round(ms * nsPerMs))}); err != nil {
			return t.Errorf("%v", err)
		}
	}
	return t.Err()
}

// hasLabels reports whether a table names its neurons by words, such as "unit_3".
func hasLabels(t *textfile.Table, column int) bool {
	return column != absent && !slices.ContainsFunc(t.Sample(), func(row []string) bool {
		return column < len(row) && row[column] != "" && !unicode.IsLetter([]rune(row[column])[0])
	})
}

// groupWatch notices, once, that a column of trials or populations has a second value.
type groupWatch struct {
	column        int
	first         string
	begun, warned bool
}

func (g *groupWatch) changes(t *textfile.Table) bool {
	if g.column == absent || g.warned {
		return false
	}
	if !g.begun {
		g.first, g.begun = t.Text(g.column), true
	}
	g.warned = t.Text(g.column) != g.first
	return g.warned
}

func (c *counter) add(s spike) error {
	c.earliest, c.latest = min(c.earliest, s.time), max(c.latest, s.time)
	if c.placement != nil {
		return c.count(s)
	}
	if c.held = append(c.held, s); len(c.held) < gridSample {
		return nil
	}
	return c.release()
}

// release learns the grid from the spikes held back, and counts them.
func (c *counter) release() error {
	c.placement = new(newPlacement(gridOf(c.held), c.bin))
	for _, s := range c.held {
		if err := c.count(s); err != nil {
			return err
		}
	}
	c.held = nil
	return nil
}

func (c *counter) count(s spike) error {
	bin := c.binOf(c.placement.of(s, c.counted))
	if bin >= c.end || bin < 0 && c.options.From != nil {
		return nil
	}
	if bin < c.first || bin > c.last {
		c.first, c.last = min(c.first, bin), max(c.last, bin)
		if err := c.checkSpan(c.first, c.last+1); err != nil {
			return err
		}
	}
	if at := bin >> pageBits; at != c.pageAt || c.page == nil {
		if c.pages[at] == nil {
			c.pages[at] = make([]uint32, 1<<pageBits)
		}
		c.page, c.pageAt = c.pages[at], at
	}
	c.page[bin&(1<<pageBits-1)]++
	c.counted++
	if s.neuron != absent {
		c.neurons.add(s.neuron)
		c.raster.add(s)
	}
	return nil
}

func (c *counter) seconds(bin int64) float64 { return float64(c.origin+bin*c.bin) / nsPerS }

func (c *counter) checkSpan(first, end int64) error {
	if end-first > param.MaxRecordingBins {
		return param.Errorf("the recording spans %g to %g s, which is too many bins of %g ms: the limit is %s; check the unit of time, or choose a part with --from and --to",
			c.seconds(first), c.seconds(end), c.options.Bin, param.Format(param.MaxRecordingBins))
	}
	return nil
}
