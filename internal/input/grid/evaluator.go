package grid

import (
	"fmt"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/mesosweep/mesosweep/internal/param"
)

// evaluator computes the expressions of one point.
type evaluator struct {
	*builder
	records bool  // whether the variables that it reads count as used
	at      *part // whose field it computes; nil where only the unit matters

	known map[string]quantity  // the variables and units computed so far that all parts share
	files map[string]fileValue // the variables met so far that are matrices or columns
	local map[string]quantity  // those that follow from such, for this part
	open  map[string]bool      // those that are being computed
}

// fileValue is a matrix or a column, with the unit that its numbers take if it names none.
type fileValue struct {
	*regional
	unit quantity
}

func newEvaluator(b *builder, records bool) *evaluator {
	return &evaluator{
		builder: b, records: records,
		known: map[string]quantity{}, files: map[string]fileValue{}, local: map[string]quantity{}, open: map[string]bool{},
	}
}

func (e *evaluator) moveTo(p *part) {
	e.at = p
	clear(e.local)
}

func (e *evaluator) evaluate(node ast.Node) (quantity, error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return quantity{number: float64(n.Value)}, nil
	case *ast.FloatNode:
		return quantity{number: n.Value}, nil
	case *ast.IdentifierNode:
		return e.lookup(n.Value)
	case *ast.UnaryNode:
		return e.apply(n.Operator, n.Node)
	case *ast.BinaryNode:
		return e.apply(n.Operator, n.Left, n.Right)
	case *ast.BuiltinNode:
		return e.apply(n.Name, n.Arguments...)
	case *ast.CallNode:
		return e.apply(n.Callee.String(), n.Arguments...)
	}
	return quantity{}, errNoArithmetic
}

func (e *evaluator) apply(operator string, operands ...ast.Node) (quantity, error) {
	if len(operands) == 0 || len(operands) > 2 {
		return quantity{}, errNoArithmetic
	}
	if (operator == "source" || operator == "target") && len(operands) == 1 {
		return e.atEnd(operator, operands[0])
	}
	x, err := e.evaluate(operands[0])
	if err != nil {
		return x, err
	}
	if len(operands) == 1 {
		return applyUnary(operator, x)
	}
	y, err := e.evaluate(operands[1])
	if err != nil {
		return y, err
	}
	return applyBinary(operator, x, y)
}

// atEnd computes a node for the source or the target of a projection.
func (e *evaluator) atEnd(end string, node ast.Node) (quantity, error) {
	p := e.at
	switch {
	case p == nil:
	case p.from == nil:
		return quantity{}, fmt.Errorf("only a projection has a %s", end)
	case end == "source":
		e.moveTo(p.from)
	default:
		e.moveTo(p.to)
	}
	defer e.moveTo(p)
	e.localReads++
	return e.evaluate(node)
}

// read returns the number that a file has for the current part.
func (e *evaluator) read(file fileValue) (q quantity, err error) {
	e.localReads++
	q = quantity{1, file.regional.unit.powers}
	if e.at != nil {
		q, err = file.at(e.at)
	}
	if err == nil && file.IsMatrix && e.staysInRegions {
		err = e.unlessAccepted(fmt.Errorf("%s is a matrix, but no projection joins two regions: add %s: %s, or give its diagonal as a column", file.path, betweenKey, RegionsKey))
	}
	if !q.hasUnit() {
		q = product(q, file.unit)
	}
	return q, err
}

// lookup returns the value of a variable or a unit.
func (e *evaluator) lookup(name string) (q quantity, err error) {
	if q, isKnown := e.known[name]; isKnown {
		return q, nil
	}
	if file, isKnown := e.files[name]; isKnown {
		return e.read(file)
	}
	if q, isKnown := e.local[name]; isKnown {
		e.localReads++
		return q, nil
	}
	a := e.winner(e.top, variableKey(name))
	if a == nil {
		// Without a number before them, the shortest units are more likely variables that were left out.
		if unit, isUnit := quantityOf(strings.TrimPrefix(name, unitPrefix)); isUnit && !slices.Contains([]string{"m", "h", "v"}, name) {
			e.known[name] = unit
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
	if e.records {
		e.markUsed(e.top, a, v, value{})
	}
	unit, hasUnit := quantityOf(a.spec.Unit)
	if v.regional != nil {
		e.files[name] = fileValue{v.regional, unit}
		return e.read(e.files[name])
	}
	q, readsBefore := quantity{number: v.number}, e.localReads
	if v.formula != nil {
		e.open[name] = true
		q, err = e.evaluate(v.formula.root)
		delete(e.open, name)
	}
	if hasUnit && !q.hasUnit() {
		q = product(q, unit)
	}
	switch {
	case err != nil:
	case e.localReads > readsBefore:
		e.local[name] = q
	default:
		e.known[name] = q
	}
	return q, err
}
