package predict

import (
	"context"
	"math/cmplx"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Stability is what linear theory says of a fixed point, whatever the populations' sizes.
type Stability struct {
	Pole *sweep.Pole `json:"pole,omitempty"` // the leading one; a silent network has none
	// NoTheory says why the network cannot be linearised here, if it cannot.
	NoTheory string `json:"no_theory,omitempty"`
}

// Stable reports whether no perturbation is known to last.
func (s Stability) Stable() bool { return s.Pole == nil || s.Pole.Re < 0 }

// LeadingPole returns the pole, or 0 if there is none.
func (s Stability) LeadingPole() complex128 {
	if s.Pole == nil {
		return 0
	}
	return complex(s.Pole.Re, s.Pole.Im)
}

// Stability finds the leading pole of a network at one of its fixed points, under either closure.
func (p *Predictor) Stability(ctx context.Context, net model.Network, at model.Resolved) (Stability, error) {
	anySize := at
	anySize.Network = unsized(at.Network)
	return once(ctx, p.recent, p.store, keyOf(net, stabilityPart, anySize), func() (s Stability, _ error) {
		linear, err := theory.Linearise(at)
		if err != nil {
			return Stability{NoTheory: err.Error()}, nil
		}
		poles, err := linear.Poles(ctx, 1)
		if len(poles) > 0 && !cmplx.IsNaN(poles[0]) && !cmplx.IsInf(poles[0]) {
			s.Pole = &sweep.Pole{Re: real(poles[0]), Im: imag(poles[0])}
		}
		return s, err
	})
}
