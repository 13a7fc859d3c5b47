package synapse

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Terminals are those of single spiking neurons, one for each.
type Terminals struct {
	// The state, by neuron. It was last brought up to date at the time Since, in steps.
	U, X, Since []float64 // for a gate, X is 1 − s
	// Of a gate: the transmitter x that the coming step uses up, and that which it leaves.
	Used, Left []float64
	Opening    []uint32 // the gates that have any

	terminal Terminal
	step     float64 // ms
	// Of a gate: the shares of s and of the transmitter that outlast half a step and a whole one, and the
	// transmitter below which the rest of it acts at once.
	keepGate, keepTransmitter, negligible float64
}

// Sent is what terminals sent in one step. A neuron may be listed more than once.
type Sent struct {
	Neurons []uint32
	Amounts []float32
}

// Add lists an amount.
func (s *Sent) Add(neuron uint32, amount float64) {
	s.Neurons, s.Amounts = append(s.Neurons, neuron), append(s.Amounts, float32(amount))
}

// Clear empties the list, and keeps its memory.
func (s *Sent) Clear() { s.Neurons, s.Amounts = s.Neurons[:0], s.Amounts[:0] }

// NewTerminals returns those of n neurons that have been silent, for steps of the given ms.
func (t Terminal) NewTerminals(n int, step float64) *Terminals {
	all := &Terminals{X: make([]float64, n), Since: make([]float64, n), U: make([]float64, n), terminal: t, step: step}
	if t.IsGate() {
		all.keepGate, all.keepTransmitter = remaining(step/2, t.TauDepression), remaining(step, t.TauRise)
		all.negligible = t.negligible(step)
		all.Used, all.Left, all.Opening = make([]float64, n), make([]float64, n), make([]uint32, 0, n)
	}
	all.Reset(0, 0)
	return all
}

// negligible moves a share of a gate's opening in time that is of the order of the step's other errors.
func (t Terminal) negligible(step float64) float64 {
	return min(step*step/(8*t.TauRise*t.TauRise), 0.01)
}

// Sendings returns in about how many steps a spike sends something.
func (t Terminal) Sendings(step float64) float64 {
	if !t.IsGate() {
		return 1
	}
	return 1 - math.Log(t.negligible(step))*t.TauRise/step
}

// Reset gives every terminal the mean state under a rate in Hz, at the start of the given step.
func (t *Terminals) Reset(rate float64, now int64) {
	r := t.terminal.Steady(rate)
	for i := range t.X {
		t.X[i], t.U[i], t.Since[i] = r.X, r.U, float64(now)
	}
	clear(t.Used)
	clear(t.Left)
	t.Opening = t.Opening[:0]
}

// Fire takes a spike at a share phase of the step now. All spikes of a step come before its End.
func (t *Terminals) Fire(neuron uint32, now int64, phase float64, to *Sent) {
	if t.terminal.IsGate() {
		t.addTransmitter(neuron, now, phase)
		return
	}
	p, at := &t.terminal, float64(now)+phase
	elapsed := (at - t.Since[neuron]) * t.step
	u := p.ReleaseRest + (t.U[neuron]-p.ReleaseRest)*remaining(elapsed, p.TauFacilitation)
	x := 1 + (t.X[neuron]-1)*remaining(elapsed, p.TauDepression)
	u += p.Release * (1 - u)
	to.Add(neuron, u*x)
	t.U[neuron], t.X[neuron], t.Since[neuron] = u, x-u*x, at
}

func (t *Terminals) addTransmitter(neuron uint32, now int64, phase float64) {
	if t.Used[neuron]+t.Left[neuron] == 0 {
		t.X[neuron] = 1 + (t.X[neuron]-1)*remaining((float64(now)-t.Since[neuron])*t.step, t.terminal.TauDepression)
		t.Opening = append(t.Opening, neuron)
	}
	left := remaining((1-phase)*t.step, t.terminal.TauRise)
	t.Used[neuron] += 1 - left
	t.Left[neuron] += left
}

// End finishes the step now, in which each opening gate sends what flows into it. Its decay and its opening
// take turns, each exactly (Strang splitting).
func (t *Terminals) End(now int64, to *Sent) {
	still := t.Opening[:0]
	for _, neuron := range t.Opening {
		left, used := t.Left[neuron], t.Used[neuron]
		if left < t.negligible {
			left, used = 0, used+left
		}
		x := 1 + (t.X[neuron]-1)*t.keepGate
		opened := x * oneMinusExp(t.terminal.Saturation*t.terminal.TauRise*used)
		to.Add(neuron, opened)
		t.X[neuron], t.Since[neuron] = 1+(x-opened-1)*t.keepGate, float64(now+1)
		t.Left[neuron], t.Used[neuron] = left*t.keepTransmitter, left*(1-t.keepTransmitter)
		if left > 0 {
			still = append(still, neuron)
		}
	}
	t.Opening = still
}

// oneMinusExp returns 1 − exp(−x). The usual x is small, and its Padé approximant then errs by under 1e-5 of it.
func oneMinusExp(x float64) float64 {
	if x > 0.25 {
		return 1 - portable.Exp(-x)
	}
	return 12 * x / (12 + x*(6+x))
}
