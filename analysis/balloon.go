package analysis

import (
	"errors"
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// The constants of the Balloon-Windkessel model (Friston, Harrison and Penny 2003).
const (
	signalDecay    = 0.65 // κ, 1/s
	flowFeedback   = 0.41 // γ, 1/s²
	transitTime    = 0.98 // τ, s
	grubbExponent  = 0.32 // α
	restExtraction = 0.34 // ρ, the share of the oxygen that is extracted at rest
	restVolume     = 0.02 // V₀

	k1, k2, k3 = 7 * restExtraction, 2, 2*restExtraction - 0.2
)

// maxBalloonStep is the longest step of the volume and the deoxyhaemoglobin, in seconds.
const maxBalloonStep = 0.02

var logUnextracted = math.Log(1 - restExtraction)

// ErrNoFlow says that the blood flow has fallen to zero, where the Balloon-Windkessel model has no solution.
// The undershoot does that when the drive drops by more than about 2.6 at once.
var ErrNoFlow = errors.New("the blood flow falls to zero")

// Balloon turns a drive z, which is constant within each bin, into a BOLD signal:
//
//	ds/dt = z − κ s − γ (f − 1)      τ dv/dt = f − v^(1/α)
//	df/dt = s                        τ dq/dt = f (1 − (1 − ρ)^(1/f))/ρ − q v^(1/α − 1)
//	BOLD = V₀ (k₁ (1 − q) + k₂ (1 − q/v) + k₃ (1 − v))
//
// The flow f is linear in the drive, and is advanced exactly from bin to bin. The volume v and the
// deoxyhaemoglobin q see only that smooth flow, so they take longer steps, by the Runge-Kutta method.
type Balloon struct {
	bin, step      float64 // s
	stepsPerVolume int
	overBin        flowPropagator

	bins, steps int  // that are done
	flow        flow // after those bins
	stepFlow    flow // after those steps
	v, q        float64
	volumes     []float64
	err         error
}

// NewBalloon returns a model for bins of the given width in ms, which gives a volume every tr seconds.
// It starts at the steady state of a drive.
func NewBalloon(bin, tr, steadyDrive float64) *Balloon {
	steps := math.Ceil(tr / maxBalloonStep)
	b := &Balloon{bin: bin / 1000, step: tr / steps, stepsPerVolume: int(steps), overBin: newFlowPropagator(bin / 1000)}
	b.flow.f, b.v, b.q = steadyBalloon(steadyDrive)
	b.stepFlow = b.flow
	return b
}

func steadyBalloon(drive float64) (f, v, q float64) {
	f = 1 + drive/flowFeedback
	v = portable.Exp(grubbExponent * math.Log(f))
	return f, v, v * extraction(f) / restExtraction
}

func extraction(f float64) float64 { return 1 - portable.Exp(logUnextracted/f) }

// Write takes in the drive of the next bins. Where the pieces are cut makes no difference.
func (b *Balloon) Write(drive []float64) {
	const rounding = 1e-8 // s; a step that ends with a bin must not wait for the next one
	for _, z := range drive {
		start := float64(b.bins) * b.bin
		for b.err == nil && float64(b.steps+1)*b.step <= start+b.bin+rounding {
			b.advance(newFlowPropagator(float64(b.steps+1)*b.step-start).apply(b.flow, z))
		}
		b.flow = b.overBin.apply(b.flow, z)
		b.bins++
	}
}

// Volumes returns the signal at tr, 2 tr and so on. With ErrNoFlow, it returns those before the flow stopped.
func (b *Balloon) Volumes() ([]float64, error) { return b.volumes, b.err }

// advance takes one step, at whose end the flow is known.
func (b *Balloon) advance(end flow) {
	start := b.stepFlow
	flowAt := func(x float64) float64 { // the cubic with the flow and its slope at both ends
		rise := end.f - start.f
		return start.f + x*(rise+(1-x)*((1-x)*(b.step*start.s-rise)-x*(b.step*end.s-rise)))
	}
	if !(min(start.f, flowAt(0.5), end.f) > 0) {
		b.err = ErrNoFlow
		return
	}
	// A high flow makes the volume relax quickly, and a part of the step must stay short against that.
	const maxRelaxation, maxParts = 0.5, 1 << 12
	parts := min(math.Ceil(b.step*max(start.f, end.f)/(b.v*grubbExponent*transitTime*maxRelaxation)), maxParts)
	h := b.step / parts
	for i := 0.0; i < parts; i++ {
		middle := flowAt((i + 0.5) / parts)
		dv1, dq1 := balloonSlopes(flowAt(i/parts), b.v, b.q)
		dv2, dq2 := balloonSlopes(middle, b.v+h/2*dv1, b.q+h/2*dq1)
		dv3, dq3 := balloonSlopes(middle, b.v+h/2*dv2, b.q+h/2*dq2)
		dv4, dq4 := balloonSlopes(flowAt((i+1)/parts), b.v+h*dv3, b.q+h*dq3)
		b.v += h / 6 * (dv1 + 2*(dv2+dv3) + dv4)
		b.q += h / 6 * (dq1 + 2*(dq2+dq3) + dq4)
	}
	b.stepFlow = end
	if b.steps++; b.steps%b.stepsPerVolume == 0 {
		b.volumes = append(b.volumes, restVolume*(k1*(1-b.q)+k2*(1-b.q/b.v)+k3*(1-b.v)))
	}
}

func balloonSlopes(f, v, q float64) (dv, dq float64) {
	outflow := portable.Exp(math.Log(v) / grubbExponent)
	return (f - outflow) / transitTime, (f*extraction(f)/restExtraction - q*outflow/v) / transitTime
}

// flow is the blood flow f and its slope s, the vasodilatory signal. They form a damped oscillator.
type flow struct{ s, f float64 }

// flowPropagator advances a flow's departure from its steady state by a fixed time.
type flowPropagator struct{ ss, sf, fs, ff float64 }

func newFlowPropagator(seconds float64) flowPropagator {
	const damping = signalDecay / 2
	omega := math.Sqrt(flowFeedback - damping*damping)
	sin, cos := math.Sincos(omega * seconds)
	decay := portable.Exp(-damping * seconds)
	sin, cos = decay*sin/omega, decay*cos
	return flowPropagator{ss: cos - damping*sin, sf: -flowFeedback * sin, fs: sin, ff: cos + damping*sin}
}

func (p flowPropagator) apply(from flow, drive float64) flow {
	steady := 1 + drive*(1/flowFeedback)
	excess := from.f - steady
	return flow{s: p.ss*from.s + p.sf*excess, f: steady + p.fs*from.s + p.ff*excess}
}

// BalloonTransfer returns the response of the BOLD signal to a small change of the drive about a steady value,
// as a function of the frequency in Hz. A drive e^(2πi freq t) gives the signal times that; a lag is a negative phase.
func BalloonTransfer(steadyDrive float64) func(freq float64) complex128 {
	f, v, q := steadyBalloon(steadyDrive)
	oxygenPerFlow := (extraction(f) + (1-extraction(f))*logUnextracted/f) / restExtraction
	c := func(x float64) complex128 { return complex(x, 0) }
	return func(freq float64) complex128 {
		s := complex(0, 2*math.Pi*freq)
		df := 1 / (s*s + signalDecay*s + flowFeedback)
		dv := df / (transitTime*s + c(f/(grubbExponent*v)))
		dq := (c(oxygenPerFlow)*df - c((1/grubbExponent-1)*q*f/(v*v))*dv) / (transitTime*s + c(f/v))
		return restVolume * (c(k2*q/(v*v)-k3)*dv - c(k1+k2/v)*dq)
	}
}
