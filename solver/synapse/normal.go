package synapse

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// truncatedNormal is a normal variable that is drawn again while it is below low. Both the spread of
// delays and that of weights have this form. It needs sd > 0 and low ≤ center.
type truncatedNormal struct{ center, sd, low float64 }

// standard returns x in standard deviations from the center.
func (n truncatedNormal) standard(x float64) float64 { return (x - n.center) / n.sd }

// kept returns the probability that a draw is kept.
func (n truncatedNormal) kept() float64 { return portable.NormalTail(n.standard(n.low)) }

func (n truncatedNormal) moments() (mean, variance float64) {
	a := n.standard(n.low)
	hazard := portable.NormalDensity(a) / n.kept()
	return n.center + n.sd*hazard, n.sd * n.sd * (1 + hazard*(a-hazard))
}

// tailTransform returns the mean of exp(−s · (X − x)) over all draws X, where those below x count
// as 0. It needs x ≥ low.
//
// Completing the square gives exp(−s·(center − x) + s²sd²/2) · erfc(z)/2, with z = (a + s·sd)/√2 and
// a = standard(x). It is written with erfcx, whose factors neither overflow nor underflow.
func (n truncatedNormal) tailTransform(x float64, s complex128) complex128 {
	a, spread := n.standard(x), s*complex(n.sd, 0)
	z := (complex(a, 0) + spread) * (1 / math.Sqrt2)
	edge, kept := complex(portable.Exp(-a*a/2)/2, 0), complex(n.kept(), 0)
	if real(z) >= 0 {
		return edge * portable.Erfcx(z) / kept
	}
	return (portable.CExp(spread*(complex(a, 0)+spread/2)) - edge*portable.Erfcx(-z)) / kept
}

// excess returns the mean of max(X + Y − x, 0), where Y is exponentially distributed with mean tau.
func (n truncatedNormal) excess(x, tau float64) float64 {
	from := max(x, n.low)
	a := n.standard(from)
	// A draw beyond x exceeds it by its own distance, plus all of Y.
	sum := (n.sd*portable.NormalDensity(a) + (n.center+tau-x)*portable.NormalTail(a)) / n.kept()
	if tau == 0 || x <= n.low {
		return sum
	}
	// A draw X below x adds tau · exp((X − x)/tau). Mirrored about the center, those draws are the tail
	// beyond −x less the tail beyond −low.
	mirrored := truncatedNormal{center: -n.center, sd: n.sd, low: -n.center - 40*n.sd}
	rate := complex(1/tau, 0)
	below := real(mirrored.tailTransform(-x, rate)) - portable.Exp((n.low-x)/tau)*real(mirrored.tailTransform(-n.low, rate))
	return sum + tau*below/n.kept()
}
