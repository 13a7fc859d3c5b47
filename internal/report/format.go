package report

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/internal/figure"
)

// unknown stands in a table for what is not known.
const unknown = "–"

func plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// withError writes a number with its standard error, if known, to the digits that the error leaves.
func withError(x, stdErr float64) string {
	switch {
	case math.IsNaN(x):
		return unknown
	case stdErr > 1e-5 && stdErr < 100:
		decimals := max(0, int(math.Ceil(-math.Log10(stdErr/3))))
		return fmt.Sprintf("%.*f ± %.*f", decimals, x, decimals, stdErr)
	case stdErr >= 100:
		return figure.Number(x, 3) + " ± " + figure.Number(stdErr, 2)
	}
	return figure.Number(x, 4)
}

func twoDecimals(x *float64) string {
	if x == nil {
		return unknown
	}
	return fmt.Sprintf("%.2f", *x)
}

func withUnit(number, unit string) string {
	if unit == "" {
		return number
	}
	return number + " " + unit
}
