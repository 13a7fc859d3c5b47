package eta

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Coefficients are looked up again ten times per membrane time constant, but no more often than
// every few steps, and only if the input has moved by a fair share of the lattice's spacing.
const (
	lookupInterval = 0.1 // of tau
	fewestSteps    = 4
	slack          = 1.0 / (32 * perOctave) // octaves
)

// Filter colours the noise of one population in one run. It is not safe for concurrent use.
//
// Each of its stages rotates its input and its two state variables into its output and its next
// state. White noise thus keeps the state variables uncorrelated and of equal variance however the
// coefficients move: the filter can neither burst nor lose variance.
type Filter struct {
	state  filterState
	stages [maxSections]stage
	reach  Range
	period int32 // steps between look-ups

	muSlack, sigmaSlack float64
	field               field
}

// filterState is all that a snapshot holds, since the coefficients follow from it.
type filterState struct {
	X         [maxSections][2]float64
	Mu, Sigma float64 // of the last look-up
	OffTable  int64
	Wait      int32 // steps until the next one
	Running   int32 // stages; one that was needed once keeps up with the noise from then on
}

// stage is a section under the implicit midpoint rule.
type stage struct{ keep, turn, feed, pass, leak, band, low float64 }

// NewFilter returns a filter at rest that takes steps of the given ms. It is exact at anchor, the
// fixed point, and right anywhere else: reach only says which look-ups OffTable counts.
func (t *Table) NewFilter(anchor model.State, reach Range, step float64) (*Filter, error) {
	if !(step > 0) || math.IsInf(step, 0) {
		return nil, param.Errorf("step = %g ms is out of range: it must be positive and finite", step)
	}
	embedding, err := t.At(anchor)
	if err != nil {
		return nil, err
	}
	f := &Filter{reach: reach, period: int32(min(max(fewestSteps, math.Round(lookupInterval*t.neuron.Tau/step)), math.MaxInt32))}
	f.field.table, f.field.step = t, step/1000
	if t.mode != White {
		f.field.setAnchor(embedding.filter.prewarped(f.field.step), t.lattice.locate(anchor.Mu, anchor.Sigma))
		f.lookUp(anchor.Mu, anchor.Sigma)
	}
	return f, nil
}

// Next filters one sample of white noise, at the current input moments. It allocates only when it
// comes to a lattice node that the table has yet to match.
func (f *Filter) Next(mu, sigma, white float64) float64 {
	if f.field.table.mode == White {
		return white
	}
	s := &f.state
	if r := &f.reach; !(mu >= r.MuLow && mu <= r.MuHigh && sigma >= r.SigmaLow && sigma <= r.SigmaHigh) {
		s.OffTable++
	}
	if s.Wait == 0 {
		s.Wait = f.period
		if math.Abs(mu-s.Mu) > f.muSlack || math.Abs(sigma-s.Sigma) > f.sigmaSlack {
			f.lookUp(mu, sigma)
		}
	}
	s.Wait--
	out, in := white, white
	for k := range f.stages[:s.Running] {
		c, x := &f.stages[k], &s.X[k]
		free := c.keep * (x[0] - c.turn*x[1])
		first := free + c.feed*in // the state in the middle of the step
		second := x[1] + c.turn*first
		in = c.pass*in - c.leak*free
		out += c.band*first + c.low*second
		x[0], x[1] = first+first-x[0], second+second-x[1]
	}
	return out
}

// lookUp sets the coefficients for the given input. One that is not finite leaves them as they are.
func (f *Filter) lookUp(mu, sigma float64) {
	if !(math.Abs(mu)+math.Abs(sigma) <= math.MaxFloat64) {
		return
	}
	p := f.field.table.lattice.locate(mu, sigma)
	var c cascade
	f.field.at(p, int(f.state.Running), &c)
	f.state.Mu, f.state.Sigma, f.state.Running = mu, sigma, int32(c.used)
	f.muSlack, f.sigmaSlack = slack*p.muScale, slack*sigma
	half := f.field.step / 2
	for k := range c.used {
		s, to := &c.stages[k], &f.stages[k]
		damping, turn := s.damping*half, s.freq*half
		root, keep := math.Sqrt(damping), 1/(1+damping+turn*turn)
		to.keep, to.turn, to.feed = keep, turn, root*keep
		to.pass, to.leak = 1-2*damping*keep, 2*root
		to.band, to.low = s.band*root, s.low*turn/root
	}
}

// OffTable returns how many calls of Next fell outside the reach.
func (f *Filter) OffTable() int64 { return f.state.OffTable }

// AppendState appends the filter's state to b. Its length is the same for every filter.
func (f *Filter) AppendState(b []byte) []byte {
	b, _ = binary.Append(b, binary.LittleEndian, &f.state) // fails only for types without a fixed size
	return b
}

// RestoreState reads from the start of b the state of a filter that was made with the same
// arguments, and returns what follows it.
func (f *Filter) RestoreState(b []byte) (rest []byte, err error) {
	var s filterState
	size, err := binary.Decode(b, binary.LittleEndian, &s)
	if err != nil {
		return nil, errors.New("the state of the eta filter is cut short")
	}
	sum := math.Abs(s.Mu) + math.Abs(s.Sigma)
	for _, x := range s.X {
		sum += math.Abs(x[0]) + math.Abs(x[1])
	}
	if !(sum <= math.MaxFloat64) || s.OffTable < 0 || s.Wait < 0 || s.Wait > f.period || s.Running < 0 || s.Running > maxSections {
		return nil, errors.New("the state of the eta filter is damaged, or is that of another step")
	}
	f.state = s
	if f.field.table.mode != White {
		f.lookUp(s.Mu, s.Sigma)
	}
	return b[size:], nil
}
