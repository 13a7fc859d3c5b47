package snn

import (
	"cmp"
	"crypto/sha256"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Options are the settings that change no rate.
type Options struct {
	Threads      int // at most this many are used, and at least one
	RecordSpikes int // the spikes of this many neurons of each population are kept
}

// Engine is one replica of a network. It is not safe for concurrent use, and needs no closing.
type Engine struct {
	layout
	seed         uint64
	replica      int
	recipe       [sha256.Size]byte
	bin          float64 // ms
	warmup       int64   // steps
	recordSpikes int

	populations []*population
	blocks      []*block
	now         int64   // steps taken
	counts      []int64 // of the current bin, by population
	trainsSince int64   // the step from which the spike trains have been followed
	revision    uint8   // of the method by which the run began
	failure     error
	firstRecipe [sha256.Size]byte       // of the engine that asAtFirst builds
	asAtFirst   func() (*Engine, error) // builds it by the method of the first release; nil if that changes nothing

	threads    int
	windowCost float64 // s, estimated
	workers    []*worker
	pool       *pool
}

// New builds the network from the run's seed and the replica number, and puts it at run.Origin().
// The fixed point may be nil, since it only guides the choice of the step and the stationary start.
func New(r model.Resolved, run model.Run, replica int, o Options) (*Engine, error) {
	l, err := chooseLayout(r, run)
	if err = cmp.Or(err, param.RecordSpikes.Check(float64(o.RecordSpikes))); err != nil {
		return nil, err
	}
	e, err := build(l, r, run, replica, o)
	if err == nil && (l.coarsened || l.generates) {
		e.firstRecipe, err = fingerprint(r, run, replica, false, false)
		e.asAtFirst = func() (*Engine, error) {
			l, err := newLayout(r, run, method{fineSteps: true})
			if err != nil {
				return nil, err
			}
			return build(l, r, run, replica, o)
		}
	}
	return e, err
}

func build(l layout, r model.Resolved, run model.Run, replica int, o Options) (_ *Engine, err error) {
	cost := l.cost(r.Network)
	if err := checkMemory(cost.memory); err != nil {
		return nil, err
	}
	e := &Engine{
		layout: l, seed: run.Seed, replica: replica, bin: run.Bin, recordSpikes: o.RecordSpikes,
		warmup:     int64(run.Bins(run.Warmup)) * int64(l.stepsPerBin),
		pool:       new(pool),
		counts:     make([]int64, len(l.shapes)),
		windowCost: cost.cpuPerSecond * l.step * float64(l.window) / 1000,
	}
	if e.recipe, err = fingerprint(r, run, replica, l.coarsened, l.generates); err != nil {
		return nil, err
	}
	e.SetThreads(o.Threads)
	e.trainsSince = e.warmup
	for i, description := range r.Network.FromRest().Populations {
		p := e.newPopulation(description, i)
		e.populations, e.blocks = append(e.populations, p), append(e.blocks, p.blocks...)
	}
	e.allocateSums()
	for _, p := range e.populations {
		for i := range p.stored {
			p.wirings = append(p.wirings, e.wire(p, i))
		}
	}
	e.planGenerated()
	e.setRevision(e.latestRevision())
	if err := e.start(r, run.Start); err != nil {
		return nil, err
	}
	return e, nil
}

// stream opens the random stream for a purpose.
func (e *Engine) stream(purpose string, index int) stream.Source {
	return stream.NewSource(stream.Seed(e.seed, e.replica, "snn/"+purpose, index))
}

// SetThreads sets how many threads later calls may use. A small network uses fewer.
func (e *Engine) SetThreads(n int) { e.threads = max(n, 1) }

// Advance simulates the next bins and fills rates[population][bin], in Hz. If the rate runs away, the
// error wraps model.ErrRunaway and the engine stays failed.
func (e *Engine) Advance(rates [][]float32) error {
	if e.failure != nil {
		return e.failure
	}
	if len(rates) != len(e.populations) || slices.ContainsFunc(rates, func(r []float32) bool { return len(r) != len(rates[0]) }) {
		return param.Errorf("the rates need one row for each of the %d populations, all of one length", len(e.populations))
	}
	pool := e.startPool()
	defer pool.stop()
	perBin := int64(e.stepsPerBin)
	for start, end := e.now, e.now+int64(len(rates[0]))*perBin; e.now < end; {
		steps := int(min(int64(e.window), end-e.now))
		e.prepareDrives(steps)
		pool.advance(steps)
		for i := range steps {
			if e.failure = e.collect(i); e.failure != nil {
				return e.failure
			}
			if e.now%perBin == 0 {
				e.closeBin(rates, (e.now-start)/perBin-1)
			}
		}
	}
	return nil
}

func (e *Engine) prepareDrives(steps int) {
	for _, p := range e.populations {
		if len(p.Input.Stimuli) == 0 && p.linked == p.wired {
			continue
		}
		for i := range steps {
			step, shared := e.now+int64(i), p.drives[i].Shared
			if len(p.Input.Stimuli) > 0 {
				p.drives[i] = p.DriveAt(float64(step-e.warmup)*e.step, p.noise.Next(step))
				p.drives[i].Shared = shared
			}
			e.share(p, step, shared)
		}
	}
}

// collect ends one step of the window.
func (e *Engine) collect(windowStep int) error {
	for i, p := range e.populations {
		count, err := p.collect(e.now, windowStep)
		if err != nil {
			return err
		}
		e.counts[i] += int64(count)
	}
	e.now++
	return nil
}

func (e *Engine) closeBin(rates [][]float32, bin int64) {
	for i, p := range e.populations {
		rates[i][bin] = float32(float64(e.counts[i]) * 1000 / (e.bin * float64(p.N)))
	}
	clear(e.counts)
}

// TakeSpikes returns, in time order, the recorded spikes of the bins advanced since the last call.
// Those of the warm-up are not recorded.
func (e *Engine) TakeSpikes() []model.Spike {
	var spikes []model.Spike
	for _, b := range e.blocks {
		spikes, b.recorded = append(spikes, b.recorded...), b.recorded[:0]
	}
	slices.SortFunc(spikes, func(a, b model.Spike) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Population, b.Population), cmp.Compare(a.Neuron, b.Neuron))
	})
	return spikes
}

// Diagnostics returns the step, the number of synapses that carry a weight, how single neurons
// have fired since the warm-up, and any warnings.
func (e *Engine) Diagnostics() model.Diagnostics {
	d := model.Diagnostics{Step: e.step}
	if e.revision != Revision {
		d.Revision = int(e.revision)
	}
	for _, p := range e.populations {
		if e.now > e.trainsSince {
			d.Neurons = append(d.Neurons, p.trains.statistics(float64(e.now-e.trainsSince)*e.step/1000))
		}
		for i, in := range p.inputs[:p.linked] {
			if i >= p.stored { // under the Bernoulli rule, this is the mean of generated ones
				d.Synapses += int64(math.Round(in.InDegree * float64(p.N)))
			} else {
				d.Synapses += int64(p.wirings[i].count)
			}
			if delay := in.Kernel.Delay().Mean(); delay < e.step*(1-1e-6) && !hidesDelay(in.Link) && d.WarningDetails == nil {
				d.WarningDetails = append(d.WarningDetails, warning.New(warning.DelayBelowStep, warning.Values{"step_ms": e.step, "delay_ms": delay},
					"the spiking engine lengthens delays below its step to %.3g ms (projection %s:%s asks for %.3g ms): set a shorter step to come closer",
					e.step, e.populations[in.From].Name, p.Name, delay))
			}
		}
	}
	d.Warnings = warning.Texts(d.WarningDetails)
	return d
}
