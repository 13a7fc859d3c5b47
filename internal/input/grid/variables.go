package grid

import (
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// addVariables declares the variables. Like a field in a population, a variable's own value is a
// constant of the network, which a path overrides.
func (g *Grid) addVariables(variables []Entry) error {
	for _, e := range variables {
		var isName bool
		if parsed, err := parseExpression(e.Key); err == nil {
			_, isName = parsed.root.(*ast.IdentifierNode)
		}
		if !isName || strings.HasPrefix(e.Key, unitPrefix) {
			return e.Errorf("%.60q cannot name a variable: use letters, digits and _, begin with a letter, and avoid words such as in, or and not", e.Key)
		}
		if param.IsStandard(e.Key) {
			return e.Errorf("a variable cannot be named %s, which is a key: choose another name", e.Key)
		}
		g.variables[e.Key] = param.Spec{Name: e.Key, Min: -1e15, Max: 1e15, Needs: "an expression that uses it"}
	}
	for _, e := range variables {
		// A variable takes the unit of its definition, so that --set w=90 means 90 pA where w is 87.81pA.
		words := namePattern.FindAllString(e.Text(), -1)
		if i := slices.IndexFunc(words, param.IsUnit); i >= 0 && words[i] != "k" && !g.isExpression(e.Text()) && !namesTable(e.Text()) && g.description.RegionTables[e.Text()] == nil { // k only means a thousand
			g.setUnit(e.Key, words[i])
		}
		a := g.assignVariable(e, e.Key)
		if err := g.attach(a, nil); err != nil {
			return err
		}
		if file := a.values[0].regional; file != nil {
			g.setUnit(e.Key, file.Unit)
		}
	}
	g.deriveUnits()
	return nil
}

func variableKey(name string) string { return variablesKey + "." + name }

func (g *Grid) assignVariable(e Entry, name string) *assignment {
	a := g.assign(e, name, name, g.top)
	a.spec, a.isVariable = g.variables[name], true
	return a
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
			if unit, _ := quantityOf(word); unit.powers == q.powers && !strings.Contains(a.Text(), word+"(") { // min( is no minute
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
		if key, _, _ := strings.Cut(g.vocabulary[withoutHyphens(textfile.Key(e.Key))], " "); key != "" && key != RegionsKey && key != ConnectomeKey && key != MeasuredFCKey && !g.mentioned[e.Key] {
			return g.unlessAccepted(e.Errorf("no expression uses the variable %s, which is named as the key %s: to set that, move it out of the variables; or choose another name", e.Key, key))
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
