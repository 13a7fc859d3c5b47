package recording

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// role is what a column holds.
type role int

const (
	unknown role = iota
	neuron
	time
	steps  // time, counted in steps
	offset // ms before the end of the step
	rate
	group    // a trial or a population
	weakName // the neuron, unless another column is
	analogue // what a multimeter or a weight recorder writes
	roles
)

var names = [roles]string{
	neuron:   "sender senders neuron neurons neuronid neuronids neuronindex neuronidx neuronnumber unit unitid cell cellid cluster clusterid spikeclusters gid node nodeid nodeids i",
	time:     "time times t spiketime spiketimes timestamp timestamps bincentre bincenter binstart",
	steps:    "timestep timesteps step steps",
	offset:   "timeoffset offset",
	rate:     "rate rates firingrate populationrate poprate meanrate activity nu r",
	group:    "trial replica run repeat population pop",
	weakName: "id ids index idx",
	analogue: "vm gex gin weights",
}

func roleOf(key string) role {
	key = strings.ReplaceAll(key, "-", "")
	for r, spellings := range names {
		if slices.Contains(strings.Fields(spellings), key) {
			return role(r)
		}
	}
	return unknown
}

const absent = -1

// layout is where a table keeps what, and in which units.
type layout struct {
	column     [roles]int
	msPerTime  float64
	hzPerValue float64
}

// The widest that a time, a neuron's number and a rate can be.
var (
	timeSpec   = param.Spec{Name: "time", Unit: "s", Min: -4e9, Max: 4e9}
	neuronSpec = param.Spec{Name: "neuron", Min: 0, Max: 1 << 53, Whole: true}
	rateSpec   = param.Spec{Name: "rate", Unit: "Hz", Min: -1e7, Max: 1e7}
)

func layoutOf(t *textfile.Table, o Options) (layout, error) {
	l := layout{hzPerValue: 1}
	for r := range l.column {
		l.column[r] = absent
	}
	find := l.readHeader
	if !t.HasHeader {
		find = l.readSample
	}
	if err := find(t); err != nil {
		return l, err
	}
	if at := l.column[rate]; at != absent && t.Columns[at].Unit != "" {
		factor, ok := param.Factor(t.Columns[at].Unit, rateSpec.Unit)
		if !ok {
			return l, t.Errorf("a rate cannot be given in %q: use Hz or kHz", t.Columns[at].Unit)
		}
		l.hzPerValue, _ = factor.Float64()
	}
	if l.column[time] == absent {
		return l, nil
	}
	return l, l.readTimeUnit(t, o.TimeUnit)
}

func (l *layout) readHeader(t *textfile.Table) error {
	named := 0
	for _, c := range t.Columns {
		if !c.IsIndex() {
			named++
		}
	}
	hasRate := slices.ContainsFunc(t.Columns, func(c textfile.Column) bool { return roleOf(c.Key) == rate })
	for i, c := range t.Columns {
		r := roleOf(c.Key)
		if _, inHz := param.Factor(c.Unit, rateSpec.Unit); r == unknown && !hasRate && !c.IsIndex() && (inHz || named == 1 && c.Unit == "") {
			r = rate // a trace under a name of the user's own
		}
		if first := l.column[r]; first != absent && (r == neuron || r == time || r == rate) {
			return t.Errorf("the columns %q and %q mean the same: keep one", t.Columns[first].Name, c.Name)
		}
		l.column[r] = i
	}
	c := &l.column
	if c[time] == absent {
		c[time] = c[steps]
	} else {
		c[steps] = absent
	}
	if c[steps] == absent {
		c[offset] = absent
	}
	if c[neuron] == absent && c[rate] == absent {
		c[neuron] = c[weakName]
	}
	switch {
	case c[analogue] != absent:
		return t.Errorf("the column %q shows that these are not spikes: give the spike recorder's files", t.Columns[c[analogue]].Name)
	case c[rate] != absent && c[neuron] != absent:
		return t.Errorf("the columns %q and %q leave open whether these are spikes or a population's rate: keep one", t.Columns[c[neuron]].Name, t.Columns[c[rate]].Name)
	case c[rate] != absent, c[time] != absent && (c[neuron] != absent || named == 1):
		return nil
	}
	return t.Errorf("the columns are %s: spikes need neuron and time_ms (or time_s), a trace needs rate_hz", t.Names())
}

// readSample tells the columns of a table without a header by their first numbers.
func (l *layout) readSample(t *textfile.Table) error {
	var columns [2][]float64
	for _, row := range t.Sample() {
		for i, cell := range row[:min(len(row), 2)] {
			if x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil {
				columns[i] = append(columns[i], x)
			}
		}
	}
	isWhole := func(column []float64) bool {
		return !slices.ContainsFunc(column, func(x float64) bool { return x != math.Trunc(x) })
	}
	c, pair := &l.column, len(t.Columns) == 2
	switch first, second := isWhole(columns[0]), isWhole(columns[1]); {
	case len(t.Columns) == 1 && !(len(columns[0]) > 10 && slices.IsSorted(columns[0]) && columns[0][0] < columns[0][10]):
		c[rate] = 0
	case pair && isEvenlySpaced(columns[0]):
		c[time], c[rate] = 0, 1
	case pair && first && (!second || strings.HasSuffix(t.Path, ".gdf")):
		c[neuron], c[time] = 0, 1
	case pair && second && !first:
		c[time], c[neuron] = 0, 1
	default:
		return t.Errorf("it is unclear what the columns hold: add a header, as neuron,time_ms or time_ms,rate_hz")
	}
	return nil
}

func isEvenlySpaced(times []float64) bool {
	const fewest = 10 // fewer could be neurons that fired in turn
	var s samples
	for _, t := range times {
		if !s.addTime(t) {
			return false
		}
	}
	return len(times) >= fewest
}

// parseTimeUnit returns the ms in a unit such as "s" or "0.1ms".
func parseTimeUnit(text string) (float64, error) {
	if param.IsUnit(text) {
		text = "1" + text
	}
	size, written, err := param.Spec{Unit: "ms"}.Parse(text)
	if err == nil && written != "" {
		if ms, _ := size.Float64(); ms >= 1e-9 && ms <= 1e7 {
			return ms, nil
		}
	}
	return 0, param.Errorf("time-unit = %q is unknown: choose s, ms, us, or the length of a step, as 0.1ms", text)
}

func (l *layout) readTimeUnit(t *textfile.Table, given string) error {
	header := t.Columns[l.column[time]].Unit
	inSteps := l.column[steps] != absent && header == "" || header == "steps" || header == "samples"
	if inSteps && (given == "" || param.IsUnit(given)) {
		return t.Errorf("times are in steps, whose length the file does not hold: give it, as --time-unit 0.1ms")
	}
	if inSteps || header == "" {
		if given == "" {
			return t.Errorf("the unit of time is not stated: give --time-unit s, ms or us, or name the column time_s or time_ms")
		}
		l.msPerTime, _ = parseTimeUnit(given)
		return nil
	}
	var err error
	if l.msPerTime, err = parseTimeUnit(header); err != nil {
		return t.Errorf("%q is not a unit of time: use s, ms or us", header)
	}
	if ms, _ := parseTimeUnit(given); given != "" && ms != l.msPerTime {
		return t.Errorf("the header gives times in %s, but --time-unit says %s", header, given)
	}
	return nil
}
