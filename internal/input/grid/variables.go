package grid

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

// derivedDigits is how many digits a computed value keeps. Rounding removes the error of the
// arithmetic, so that -5 * 0.1 gives the same point, key and bytes as -0.5.
const derivedDigits = 12

// addVariables declares the variables. Like a field in a population, a variable's own value is a
// constant of the network, which a path overrides.
func (g *Grid) addVariables() error {
	for _, e := range g.description.Variables {
		var isName bool
		if parsed, err := parseExpression(e.Key); err == nil {
			_, isName = parsed.root.(*ast.IdentifierNode)
		}
		if !isName || strings.HasPrefix(e.Key, unitPrefix) {
			return e.Errorf("%.60q cannot name a variable: use letters, digits and _, begin with a letter, and avoid words such as in, or and not", e.Key)
		}
		if IsParameter(e.Key) {
			return e.Errorf("a variable cannot be named %s, which is a key: choose another name", e.Key)
		}
		g.variables[e.Key] = param.Spec{Name: e.Key, Min: -1e15, Max: 1e15, Needs: "an expression that uses it"}
	}
	for _, e := range g.description.Variables {
		// A variable takes the unit of its definition, so that --set w=90 means 90 pA where w is 87.81pA.
		words := namePattern.FindAllString(e.Text(), -1)
		if i := slices.IndexFunc(words, param.IsUnit); i >= 0 && words[i] != "k" && !g.isExpression(e.Text()) {
			g.setUnit(e.Key, words[i])
		}
		if err := g.settle(g.assign(e, e.Key, e.Key, g.top), nil); err != nil {
			return err
		}
	}
	g.deriveUnits()
	return nil
}

func (g *Grid) setUnit(variable, unit string) {
	spec := g.variables[variable]
	spec.Unit = unit
	g.variables[variable] = spec
}

// deriveUnits gives each variable that an expression defines the unit of its result: the first that the
// expression or its variables name, or else the base unit. Errors are left for the fields that use them.
func (g *Grid) deriveUnits() {
	e := newEvaluator(newBuilder(g), false)
	for _, a := range g.assignments {
		q, err := e.lookup(a.field)
		if err != nil || a.values[0].formula == nil || !q.hasUnit() {
			continue
		}
		for _, word := range append(namePattern.FindAllString(a.Text(), -1), slices.Sorted(maps.Keys(baseUnits))...) {
			if g.isVariable(word) {
				word = g.variables[word].Unit
			}
			if unit, _ := quantityOf(word); unit.powers == q.powers && !strings.Contains(a.Text(), word+"(") {
				g.setUnit(a.field, word)
				a.spec.Unit = word
				break
			}
		}
	}
}

// checkVariableNames refuses a variable that is named as a key, and that no expression uses. It was probably meant to set that key.
func (g *Grid) checkVariableNames() error {
	for _, e := range g.description.Variables {
		if key, _, _ := strings.Cut(g.vocabulary[withoutHyphens(textfile.Key(e.Key))], " "); key != "" && !g.mentioned[e.Key] {
			return g.doubt(e.Errorf("no expression uses the variable %s, which is named as the key %s: to set that, move it out of the variables; or choose another name", e.Key, key))
		}
	}
	return nil
}

func (g *Grid) isVariable(name string) bool {
	_, isVariable := g.variables[name]
	return isVariable
}

// findVariable returns the variable that a path or a column names, or "", and the unit in "w (pA)".
// Letter case matters only where it tells two variables apart.
func (g *Grid) findVariable(path string) (name, unit string) {
	name, _, hasUnit := strings.Cut(strings.TrimPrefix(path, variablesKey+"."), "(")
	if name = strings.TrimSpace(name); !g.isVariable(name) {
		alike := slices.DeleteFunc(g.variableNames(), func(other string) bool { return textfile.Key(other) != textfile.Key(name) })
		if len(alike) != 1 {
			return "", ""
		}
		name = alike[0]
	}
	if hasUnit {
		_, unit = textfile.SplitUnit(path)
	}
	return name, unit
}

func (g *Grid) variableNames() []string { return slices.Sorted(maps.Keys(g.variables)) }

func (g *Grid) namesVariable(text string) bool {
	text = exponent.ReplaceAllString(withUnitsAsFactors(text), "0") // 1e-3 does not name a variable e
	return slices.ContainsFunc(namePattern.FindAllString(text, -1), g.isVariable)
}

// quotient matches arithmetic such as 1/3, but neither a date nor the unit in 20/s.
var quotient = regexp.MustCompile(`^[-\d.]+ */ *[\d.][^/]*$`)

// isExpression reports whether a text is arithmetic. It must show that plainly, by a variable, a
// product or a bracket, because 5-10 is more likely meant as a range.
func (g *Grid) isExpression(text string) bool {
	return !strings.Contains(text, ":") && (strings.ContainsAny(text, "*(^") || strings.Contains(text, " + ") || strings.Contains(text, " / ") || strings.Contains(text, "//") ||
		quotient.MatchString(text) || g.namesVariable(text))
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

// evaluator computes the expressions of one point.
type evaluator struct {
	*builder
	records bool                // whether the variables that it reads count as used
	known   map[string]quantity // the variables computed so far
	open    map[string]bool     // those that are being computed
}

func newEvaluator(b *builder, records bool) *evaluator {
	return &evaluator{builder: b, records: records, known: map[string]quantity{}, open: map[string]bool{}}
}

// lookup returns the value of a variable or a unit.
func (e *evaluator) lookup(name string) (q quantity, err error) {
	if q, isKnown := e.known[name]; isKnown {
		return q, nil
	}
	a := e.winner(e.top, name)
	if !e.isVariable(name) || a == nil {
		// Without a number before them, the shortest units are more likely variables that were left out.
		if unit, isUnit := quantityOf(strings.TrimPrefix(name, unitPrefix)); isUnit && !slices.Contains([]string{"m", "h", "v"}, name) {
			return unit, nil
		}
		if len(e.variables) == 0 {
			return q, fmt.Errorf("%s is not a variable: define it under %q in the file", name, variablesKey)
		}
		return q, fmt.Errorf("%s is not a variable: the file defines %s", name, strings.Join(e.variableNames(), ", "))
	}
	if e.open[name] {
		return q, fmt.Errorf("the variable %s depends on itself", name)
	}
	if len(e.open) == param.MaxVariableDepth {
		return q, fmt.Errorf("the chain of variables is too long at %s: the limit is %d", name, param.MaxVariableDepth)
	}
	v := e.chosen[a.id]
	q = quantity{number: v.number}
	if v.formula != nil {
		e.open[name] = true
		q, err = evaluate(v.formula.root, e.lookup)
		delete(e.open, name)
	}
	if unit, hasUnit := quantityOf(a.spec.Unit); hasUnit && !q.hasUnit() {
		q = product(q, unit)
	}
	if e.records {
		e.markUsed(e.top, a, v, value{})
	}
	e.known[name] = q
	return q, err
}

// compute returns the value of an assignment's expression, in a unit that its parameter takes.
func (b *builder) compute(a *assignment, v value, records bool) value {
	q, err := evaluate(v.formula.root, newEvaluator(b, records).lookup)
	var result value
	if err == nil {
		result, err = a.valueOf(q)
	}
	if err == nil && result.isBare {
		err = b.doubt(a.checkBare(result.number))
	}
	if err != nil && records {
		b.fail(a.Errorf("%s = %s: %v", a.field, v.text, err))
	}
	return result
}

// valueOf converts a quantity into the first of the parameter's units that has its dimension.
func (a *assignment) valueOf(q quantity) (value, error) {
	var isBare bool
	if !q.hasUnit() {
		name, err := a.bareUnit()
		if err != nil {
			return value{}, err
		}
		isBare = name == ""
		unit, _ := quantityOf(name)
		if isBare && a.Written == adaptationKey { // see usualSpec
			unit, _ = quantityOf(picoampere)
		}
		q = product(q, unit)
	}
	if a.field == param.PoissonWeight.Name && q.powers == baseUnits[nanosiemens] {
		return value{}, errPoissonConductance
	}
	units := append([]string{a.spec.Unit}, a.spec.Physical...)
	if a.spec.Name == param.Amplitude.Name {
		units = append(units, param.Mu.Unit, param.PoissonRate.Unit)
	}
	for _, name := range units {
		unit, _ := quantityOf(name)
		if q.hasUnit() && q.powers != unit.powers {
			continue
		}
		x := q.number
		if q.hasUnit() {
			x /= unit.number
		}
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return value{}, errors.New("the result is not a finite number")
		}
		if a.spec.Whole {
			x = math.Round(x)
		} else {
			x = portable.Significant(x, derivedDigits)
		}
		v := valueIn(x, name)
		v.isBare = isBare
		return v, specIn(a.spec, name).Check(x)
	}
	return value{}, fmt.Errorf("the result has the wrong unit: allowed is %s", cmp.Or(strings.TrimSpace(strings.Join(units, " ")), "none"))
}
