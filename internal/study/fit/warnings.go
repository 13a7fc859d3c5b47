package fit

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// warnings says where the estimates must not be trusted, given the information about their position.
func (q Question) warnings(a sweep.Fit, best position, information *mat.SymDense, unproven bool) (all []warning.Warning) {
	warn := func(code warning.Code, format string, args ...any) {
		all = append(all, warning.New(code, nil, format, args...))
	}
	switch {
	case a.Best.Poor:
		warn(warning.PoorFit, "The best model is a poor fit, so do not trust its values. %s Free other parameters, widen the ranges or change the model.", a.Best.Reason)
	case a.Validation != nil && a.Validation.Poor:
		warn(warning.ValidationFailed, "The spiking network at the fitted values does not bear the fit out, so the values may be biased. %s", a.Validation.Reason)
	}
	if unproven {
		warn(warning.FitNotConverged, "The search was still moving after %d steps with the SFP: narrow the ranges around these values, and fit again.", maxDescents)
	}
	var confounded []int
	var names []string
	for k, e := range a.Parameters {
		const nearEnd = 1e-3 // of the range
		switch at := best[k]; {
		case e.Determined && (at < nearEnd || at > 1-nearEnd):
			warn(warning.AtRangeEnd, "The best %s lies at an end of its range, %g to %g: widen that if the model allows it.", e.Name, e.From, e.To)
		case e.Determined:
		case information.At(k, k) < minInformation || len(a.Parameters) == 1:
			warn(warning.Undetermined, "The data do not narrow down %s: every value from %g to %g fits about equally well. Hold it fixed.", e.Name, e.From, e.To)
		default:
			confounded, names = append(confounded, k), append(names, e.Name)
		}
	}
	switch last := len(names) - 1; {
	case last == 0:
		warn(warning.Undetermined, "The data do not narrow down %s, because the other free parameters make up for it. Hold one of them fixed.", names[0])
	case last > 0:
		fixed := "a combination of them"
		if last == 1 {
			j, k := confounded[0], confounded[1]
			fixed = describePair(q.Free[j], q.Free[k], a.Parameters[j].Value, a.Parameters[k].Value, information.At(j, k)/information.At(k, k))
		}
		warn(warning.Confounded, "The data cannot tell %s and %s apart: they fix only %s. Hold one of them fixed.", strings.Join(names[:last], ", "), names[last], fixed)
	}
	return all
}

// describePair names the combination in which two parameters act. A move of the first has ratio
// times the effect of an equal move of the second.
func describePair(first, second Free, x, y, ratio float64) string {
	// logarithmPerMove is the derivative of the logarithm of a value by its position.
	logarithmPerMove := func(f Free, value float64) float64 {
		if f.isLogarithmic() {
			return math.Log(f.High / f.Low)
		}
		return (f.High - f.Low) / value
	}
	const tolerance = 0.15
	switch exponent := ratio * logarithmPerMove(second, y) / logarithmPerMove(first, x); {
	case math.Abs(exponent-1) < tolerance:
		return fmt.Sprintf("their product, which is about %.3g", x*y)
	case math.Abs(exponent+1) < tolerance:
		return fmt.Sprintf("their ratio, which is about %.3g", x/y)
	}
	return "a combination of them"
}
