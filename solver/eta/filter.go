package eta

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A look-up of the coefficients costs several steps, and the filter's memory is about one interspike
// interval. So they are looked up only now and then, and only if the input has moved.
const (
	lookupInterval = 0.1                    // of tau
	minLookupSteps = 4                      // steps between look-ups
	minInputChange = 1.0 / (32 * perOctave) // octaves: a 32nd of the distance between two nodes
)

// Filter colours the noise of one population in one run. It is not safe for concurrent use.
//
// Each of its sections rotates its input and its two state variables into the next section's input and
// its own next state. White noise thus keeps the state variables uncorrelated and of equal variance
// however the coefficients move, and the filter can neither blow up nor lose variance.
type Filter struct {
	state       filterState
	sections    [maxSections]discreteSection
	expected    Range
	lookupSteps int32
	white       bool // the table's mode is White

	minMuChange, minSigmaChange float64 // that call for another look-up
	interpolator                interpolator
}

// filterState is all that a snapshot holds, since the coefficients follow from it.
type filterState struct {
	X         [maxSections][2]float64
	Mu, Sigma float64 // of the last look-up
	OffTable  int64
	Wait      int32 // steps until the next look-up
	Running   int32 // sections in use; one that was needed once keeps running, so that its state stays valid
}

// discreteSection is a section under the implicit midpoint rule. Its state obeys
//
//	x₀' = −Damping x₀ − Freq x₁ + √(2 Damping) input,   x₁' = Freq x₀.
type discreteSection struct {
	decay, turn, inputGain float64 // give the state in the middle of the step
	passInput, passState   float64 // give the next section's input
	band, low              float64 // give the output
}

// NewFilter returns a filter at rest that takes steps of the given ms. It is exact at anchor, the
// fixed point, and interpolates anywhere else. OffTable counts the inputs outside the expected range.
func (t *Table) NewFilter(anchor model.State, expected Range, step float64) (*Filter, error) {
	if step <= 0 || !finite(step) {
		return nil, param.Errorf("step = %g ms is out of range: it must be positive and finite", step)
	}
	embedding, err := t.At(anchor)
	if err != nil {
		return nil, err
	}
	steps := min(max(minLookupSteps, math.Round(lookupInterval*t.neuron.Tau/step)), math.MaxInt32)
	f := &Filter{expected: expected, lookupSteps: int32(steps), white: t.mode == White, interpolator: interpolator{table: t, step: step / 1000}}
	if !f.white {
		f.interpolator.setAnchor(embedding.filter.prewarp(step/1000), t.lattice.locate(anchor.Mu, anchor.Sigma))
	}
	f.lookUp(anchor.Mu, anchor.Sigma)
	return f, nil
}

// Next filters one sample of white noise, at the current input moments: this is one step of Eq. 11. It
// allocates only when it comes to a lattice node that the table has yet to match.
func (f *Filter) Next(mu, sigma, white float64) float64 {
	if f.white {
		return white
	}
	s := &f.state
	if !f.expected.contains(mu, sigma) {
		s.OffTable++
	}
	if s.Wait == 0 {
		s.Wait = f.lookupSteps
		if math.Abs(mu-s.Mu) > f.minMuChange || math.Abs(sigma-s.Sigma) > f.minSigmaChange {
			f.lookUp(mu, sigma)
		}
	}
	s.Wait--
	out, in := white, white
	for k := range f.sections[:s.Running] {
		c, x := &f.sections[k], &s.X[k]
		unforced := c.decay * (x[0] - c.turn*x[1])
		middle0 := unforced + c.inputGain*in
		middle1 := x[1] + c.turn*middle0
		in = c.passInput*in - c.passState*unforced
		out += c.band*middle0 + c.low*middle1
		x[0], x[1] = middle0+middle0-x[0], middle1+middle1-x[1]
	}
	return out
}

// lookUp sets the coefficients for the given input. One that is not finite leaves them as they are.
func (f *Filter) lookUp(mu, sigma float64) {
	table := f.interpolator.table
	if f.white || !finite(mu+sigma) {
		return
	}
	p := table.lattice.locate(mu, sigma)
	var c cascade
	f.interpolator.at(p, int(f.state.Running), &c)
	f.state.Mu, f.state.Sigma, f.state.Running = mu, sigma, int32(c.used)
	f.minMuChange, f.minSigmaChange = minInputChange*p.muScale, minInputChange*sigma
	halfStep := f.interpolator.step / 2
	for k := range c.used {
		s, to := &c.sections[k], &f.sections[k]
		damping, turn := s.Damping*halfStep, s.Freq*halfStep
		root, decay := math.Sqrt(damping), 1/(1+damping+turn*turn)
		to.decay, to.turn, to.inputGain = decay, turn, root*decay
		to.passInput, to.passState = 1-2*damping*decay, 2*root
		to.band, to.low = s.Band*root, s.Low*turn/root
	}
}

// OffTable returns how many calls of Next fell outside the expected range.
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
	sum := s.Mu + s.Sigma
	for _, x := range s.X {
		sum += x[0] + x[1]
	}
	if !finite(sum) || s.OffTable < 0 || s.Wait < 0 || s.Wait > f.lookupSteps || s.Running < 0 || s.Running > maxSections {
		return nil, errors.New("the state of the eta filter is damaged, or is that of another step")
	}
	f.state = s
	f.lookUp(s.Mu, s.Sigma)
	return b[size:], nil
}
