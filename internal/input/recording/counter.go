package recording

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	nsPerMs = 1e6
	nsPerS  = 1e9
)

// spike has its time in whole ns, so that the edges of bins are exact.
type spike struct {
	neuron, time            int64
	population, trial, file int32
}

// tally is what has been counted of one population.
type tally struct {
	groups  int        // into how many groups its neurons are split: 1, or subsetGroups
	trials  [][]counts // by trial and group
	neurons map[int64]*neuronTally
	listed  map[int64]bool // the neurons that the files declare to be recorded
	spikes  int64
	raster  raster
}

// neuronTally is what has been counted of one neuron.
type neuronTally struct {
	spikes          int64
	file, trial     int32 // where it was last seen
	inSeveralTrials bool
}

// trialTally is what has been counted of one trial.
type trialTally struct {
	bins   span
	spikes int64
}

// counter bins spikes that come in any order.
type counter struct {
	options     Options
	bin, origin int64 // ns; bin 0 begins at the origin
	end         int64 // the first bin beyond Options.To
	observation observation
	grids       grids
	repeats     repeats
	populations []tally
	trials      []trialTally
	pages       int
	counted     int64
	unobserved  int64             // spikes that the observation leaves out
	times       span              // ns, of all spikes read
	fileTimes   []span            // likewise, by file
	sharedFiles map[[2]int32]bool // pairs of files, the earlier first, that have a neuron in common
}

func newCounter(o Options, files int) *counter {
	c := &counter{
		options: o, bin: int64(math.Round(o.Bin * nsPerMs)), end: math.MaxInt64,
		repeats: repeats{neurons: map[int64]*lastSpike{}},
		times:   emptySpan, fileTimes: slices.Repeat([]span{emptySpan}, files), sharedFiles: map[[2]int32]bool{},
	}
	c.observation = observation{neurons: make([]map[int64]schedule, len(o.Populations)), known: map[int]intervals{}}
	c.grids = grids{bin: c.bin, count: c.count, ranges: map[int]*timeRange{}}
	if o.From != nil {
		c.origin = int64(math.Round(*o.From * nsPerS))
	}
	if o.To != nil {
		c.end = c.binOf(int64(math.Round(*o.To * nsPerS)))
	}
	for _, p := range o.Populations {
		t := tally{groups: 1, neurons: map[int64]*neuronTally{}, listed: map[int64]bool{}, raster: newRaster()}
		if p.isSubset() {
			t.groups = subsetGroups
		}
		c.populations = append(c.populations, t)
	}
	return c
}

func (c *counter) hasSpikes() bool { return !c.times.isEmpty() }

// binOf rounds down, also before the origin.
func (c *counter) binOf(ns int64) int64 {
	if ns -= c.origin; ns < 0 {
		ns -= c.bin - 1
	}
	return ns / c.bin
}

func (c *counter) seconds(bin int64) float64 { return float64(c.origin+bin*c.bin) / nsPerS }

// add takes a spike, whose time stood in the file as the written number.
func (c *counter) add(s spike, written float64) error {
	c.times = c.times.with(s.time)
	c.fileTimes[s.file] = c.fileTimes[s.file].with(s.time)
	c.repeats.add(s)
	return c.grids.add(s, written)
}

// count puts a spike into its bin. The grids call it once they know its placement.
func (c *counter) count(s spike, p placement) error {
	for len(c.trials) <= int(s.trial) {
		c.trials = append(c.trials, trialTally{bins: emptySpan})
	}
	bin := c.binOf(p.of(s, c.counted))
	if bin >= c.end || bin < 0 && c.options.From != nil {
		return nil
	}
	if included, err := c.observation.includes(s, bin); !included {
		c.unobserved++
		return err
	}
	trial, t := &c.trials[s.trial], &c.populations[s.population]
	trial.bins = trial.bins.with(bin)
	if err := c.checkSpan(trial.bins.first, trial.bins.last+1); err != nil {
		return err
	}
	trial.spikes++
	t.spikes++
	c.counted++
	for len(t.trials) <= int(s.trial) {
		t.trials = append(t.trials, make([]counts, t.groups))
	}
	if t.trials[s.trial][t.groupOf(s.neuron)].add(bin) {
		c.pages++
	}
	if c.pages > param.MaxRecordingBins/pageSize {
		return tooManyBins()
	}
	if s.neuron != absent {
		c.noteNeuron(t, s)
	}
	return nil
}

func (c *counter) noteNeuron(t *tally, s spike) {
	n := t.neurons[s.neuron]
	if n == nil {
		n = &neuronTally{trial: s.trial}
		t.neurons[s.neuron] = n
	} else if n.file != s.file && n.trial == s.trial {
		c.sharedFiles[[2]int32{min(n.file, s.file), max(n.file, s.file)}] = true
	}
	n.inSeveralTrials = n.inSeveralTrials || n.trial != s.trial
	n.spikes, n.file, n.trial = n.spikes+1, s.file, s.trial
	if s.trial == 0 {
		t.raster.add(s)
	}
}

func (c *counter) checkSpan(first, end int64) error {
	if end-first > param.MaxRecordingBins {
		return param.Errorf("the recording spans %g to %g s, which is too many bins of %g ms: the limit is %s; check the unit of time, or choose a part with --from and --to",
			c.seconds(first), c.seconds(end), c.options.Bin, param.Format(param.MaxRecordingBins))
	}
	return nil
}

func tooManyBins() error {
	return param.Errorf("the recording has too many bins in all its trials and populations: the limit is %s; widen --bin, or choose a part with --from and --to", param.Format(param.MaxRecordingBins))
}
