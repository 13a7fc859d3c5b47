package grid

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// expression is arithmetic on numbers, units and variables, such as "-g * 87.81pA". The library
// parses it. It is evaluated here, so that units are checked and every machine gets the same bits.
type expression struct{ root ast.Node }

var (
	numberWithUnit = regexp.MustCompile(`((?:\b\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?(\pL+)`)
	namePattern    = regexp.MustCompile(`[\pL_][\pL\d_]*`)
	exponent       = regexp.MustCompile(`\b[\d.]+[eE][-+]?\d`)
)

// unitPrefix marks a name as the unit of a number, so that 2m stays two minutes beside a variable m.
const unitPrefix = "__"

// withUnitsAsFactors writes 87.81pA as a product, because the parser knows no units.
func withUnitsAsFactors(text string) string {
	return numberWithUnit.ReplaceAllStringFunc(text, func(match string) string {
		if parts := numberWithUnit.FindStringSubmatch(match); param.IsUnit(parts[2]) {
			return "(" + parts[1] + "*" + unitPrefix + parts[2] + ")"
		}
		return match
	})
}

func parseExpression(text string) (*expression, error) {
	const maxLength = 1000
	if len(text) > maxLength {
		return nil, fmt.Errorf("it has more than %d characters", maxLength)
	}
	// The parser would take // and /* for the start of a comment. Its %, which has the precedence of
	// a division and no use here, stands in for //.
	if strings.Contains(text, "%") || strings.Contains(text, "/*") {
		return nil, errNoArithmetic
	}
	tree, err := parser.Parse(withUnitsAsFactors(strings.ReplaceAll(text, "//", "%")))
	if err != nil {
		firstLine, _, _ := strings.Cut(err.Error(), "\n")
		return nil, errors.New(firstLine)
	}
	return &expression{tree.Node}, nil
}

// arithmetic matches an unmistakable operator, or a quotient such as 1/3, but neither a date nor the unit in 20/s.
var arithmetic = regexp.MustCompile(`[*(^]| [+/] |//|^[-\d.]+ */ *[\d.][^/]*$`)

// isExpression reports whether a text is arithmetic. It must show that plainly, by a variable, a
// product or a bracket, because 5-10 is more likely meant as a range.
func (g *Grid) isExpression(text string) bool {
	return !strings.Contains(text, ":") && (arithmetic.MatchString(text) || g.namesVariable(text))
}

func (g *Grid) namesVariable(text string) bool {
	text = exponent.ReplaceAllString(withUnitsAsFactors(text), "0") // 1e-3 does not name a variable e
	return slices.ContainsFunc(namePattern.FindAllString(text, -1), g.isVariable)
}

// parseExpressions parses a list of which at least one item is an expression.
func (g *Grid) parseExpressions(a *assignment) error {
	for _, text := range splitOutsideBrackets(textfile.Clean(a.Text())) {
		formula, err := parseExpression(text)
		if err != nil {
			return param.Errorf("%s = %.60q is not an expression: %v", a.field, text, err)
		}
		a.values = append(a.values, value{text: text, formula: formula})
		for _, name := range namePattern.FindAllString(text, -1) {
			g.mentioned[name] = true
		}
	}
	return nil
}

// splitOutsideBrackets splits a list at its commas, but not at those between a function's arguments.
func splitOutsideBrackets(text string) []string {
	var items []string
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth == 0:
			items = append(items, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
	}
	return append(items, strings.TrimSpace(text[start:]))
}
