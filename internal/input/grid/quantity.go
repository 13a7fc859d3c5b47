package grid

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

// quantity is a number in ms, mV and pA, with the power of each of these three.
type quantity struct {
	number float64
	powers [3]float64
}

// derivedDigits is how many digits a computed value keeps. Rounding removes the error of the
// arithmetic, so that -5 * 0.1 gives the same point, key and bytes as -0.5.
const derivedDigits = 12

// baseUnits holds one unit of each dimension. They are coherent: nS times mV is pA, and so on.
var baseUnits = map[string][3]float64{
	"ms": {1, 0, 0}, "kHz": {-1, 0, 0}, "mV": {0, 1, 0}, "pA": {0, 0, 1}, "nS": {0, -1, 1}, "pF": {1, -1, 1},
}

// quantityOf returns one of the given unit, and false if the word names none that has a dimension.
func quantityOf(unit string) (quantity, bool) {
	if powers, isBase := baseUnits[unit]; isBase || unit == "" || unit == param.K.Unit { // these need no exact arithmetic
		return quantity{1, powers}, isBase
	}
	for _, base := range []string{"nS", "pA", "pF", "mV", "ms", "kHz"} { // uS is a conductance before it is a time
		if factor, ok := param.Factor(unit, base); ok {
			return quantity{toFloat(factor), baseUnits[base]}, true
		}
	}
	return quantity{number: 1}, false
}

func (q quantity) hasUnit() bool { return q.powers != [3]float64{} }

var errNoArithmetic = errors.New("an expression may use + - * / // ^ and the functions sqrt, exp, log, abs, round, floor, ceil, min, max, source and target")

var functions = map[string]func(float64) float64{"exp": portable.Exp, "log": math.Log, "round": math.Round, "floor": math.Floor, "ceil": math.Ceil}

func applyUnary(operator string, x quantity) (quantity, error) {
	switch operator {
	case "+":
		return x, nil
	case "-":
		return quantity{-x.number, x.powers}, nil
	case "abs":
		return quantity{math.Abs(x.number), x.powers}, nil
	case "sqrt":
		return power(x, 0.5), nil
	}
	function := functions[operator]
	switch {
	case function == nil:
		return x, errNoArithmetic
	case x.hasUnit():
		return x, fmt.Errorf("%s takes a number without a unit", operator)
	}
	if operator != "exp" && operator != "log" {
		x.number = portable.Significant(x.number, derivedDigits) // so that floor(49/49) is 1
	}
	return quantity{number: function(x.number)}, nil
}

func applyBinary(operator string, x, y quantity) (quantity, error) {
	if slices.Contains([]string{"+", "-", "min", "max"}, operator) && x.powers != y.powers {
		return x, fmt.Errorf("the two sides of %s have different units", operator)
	}
	switch operator {
	case "+":
		x.number += y.number
	case "-":
		x.number -= y.number
	case "min":
		x.number = min(x.number, y.number)
	case "max":
		x.number = max(x.number, y.number)
	case "*":
		x = product(x, y)
	case "/":
		x = product(x, power(y, -1))
	case "%":
		if x.powers != y.powers {
			return x, errors.New("the two sides of // have different units")
		}
		return applyUnary("floor", product(x, power(y, -1)))
	case "^", "**":
		if y.hasUnit() {
			return x, errors.New("an exponent cannot have a unit")
		}
		x = power(x, y.number)
	default:
		return x, errNoArithmetic
	}
	return x, nil
}

func product(x, y quantity) quantity {
	x.number *= y.number
	for i := range x.powers {
		x.powers[i] += y.powers[i]
	}
	return x
}

func power(x quantity, exponent float64) quantity {
	for i := range x.powers {
		x.powers[i] *= exponent
	}
	if exponent == math.Trunc(exponent) || exponent == 0.5 {
		x.number = math.Pow(x.number, exponent) // it only multiplies, or takes the square root
	} else {
		x.number = portable.Exp(exponent * math.Log(x.number))
	}
	return x
}
