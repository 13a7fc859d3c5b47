package grid

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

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

// evaluate computes a node. The function lookup returns the value of a name.
func evaluate(node ast.Node, lookup func(name string) (quantity, error)) (quantity, error) {
	var operator string
	var operands []ast.Node
	switch n := node.(type) {
	case *ast.IntegerNode:
		return quantity{number: float64(n.Value)}, nil
	case *ast.FloatNode:
		return quantity{number: n.Value}, nil
	case *ast.IdentifierNode:
		return lookup(n.Value)
	case *ast.UnaryNode:
		operator, operands = n.Operator, []ast.Node{n.Node}
	case *ast.BinaryNode:
		operator, operands = n.Operator, []ast.Node{n.Left, n.Right}
	case *ast.BuiltinNode:
		operator, operands = n.Name, n.Arguments
	case *ast.CallNode:
		operator, operands = n.Callee.String(), n.Arguments
	}
	var values []quantity
	for _, operand := range operands {
		q, err := evaluate(operand, lookup)
		if err != nil {
			return q, err
		}
		values = append(values, q)
	}
	switch len(values) {
	case 1:
		return applyUnary(operator, values[0])
	case 2:
		return applyBinary(operator, values[0], values[1])
	}
	return quantity{}, errNoArithmetic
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
		err = b.unlessAccepted(a.checkBare(result.number))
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
