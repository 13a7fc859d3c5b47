package grid

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// addPointsFile adds an assignment for each column of the points file. An empty cell leaves the
// parameter to the flags, the other files and the default.
func (g *Grid) addPointsFile() error {
	path := g.description.PointsFile
	if path == "" {
		return nil
	}
	f, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	t, err := f.Table(func(name string) bool {
		key, _ := g.vocabulary.key("", lastSegment(name))
		variable, _ := g.findVariable(name)
		return key != "" || variable != ""
	})
	if err != nil {
		return err
	}
	columns, err := g.assignColumns(t)
	// Cells are parsed only once all are read, so that a file with too many rows is refused at once.
	var total string // the line of the first row that sums up the others
	for err == nil && t.Next() {
		switch word := totalsWord(t, columns); {
		case word != "":
			total = cmp.Or(total, t.At())
			g.warn(warning.IgnoredRow, "%s: the row %q is taken for a summary of the others, and is not a point", t.At(), word)
		case total != "":
			err = param.Errorf("%s: this row is named as a summary of the others, but points follow it: delete it or, if it is a point, rename it", total)
		default:
			err = g.addRow(t, columns)
		}
	}
	if err != nil || t.Err() != nil || len(g.rowOrigins) == 0 {
		return cmp.Or(err, t.Err(), param.Errorf("%s has no points: below the header, each row is one", path))
	}
	return nil
}

// column is a column of the points file that holds a parameter.
type column struct {
	*assignment
	position int
}

func (g *Grid) assignColumns(t *textfile.Table) (columns []column, err error) {
	for i, c := range t.Columns {
		isLabel := textfile.IsRemark(c.Key) || slices.Contains([]string{"label", "name", "id", "index", "point"}, c.Key)
		if c.IsIndex() || isLabel && !g.isVariable(c.Name) {
			continue
		}
		a, err := g.assignPath(Entry{Key: c.Name, Rank: rankPointsFile, Origin: t.At(), Dir: filepath.Dir(t.Path)})
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(columns, func(other column) bool { return other.path == a.path }) {
			return nil, t.Errorf("%s has two columns", a.path)
		}
		a.Unit, a.isColumn = cmp.Or(c.Unit, a.Unit), true
		columns = append(columns, column{a, i})
	}
	if len(columns) == 0 {
		return nil, t.Errorf("a points file needs a header that names parameters, as kj,n")
	}
	return columns, nil
}

// addRow appends the cells of the current row to their columns, still as text.
func (g *Grid) addRow(t *textfile.Table, columns []column) (err error) {
	if len(g.rowOrigins) == param.MaxPoints {
		return t.Errorf("too many points: the limit is %d", param.MaxPoints)
	}
	isEmpty := true
	for _, c := range columns {
		if c.position >= t.GivenCells() && !g.isAccepted {
			return t.Errorf("the row ends before its %s: complete it, with an empty cell for the default", c.path)
		}
		text := t.Text(c.position)
		if len(c.spec.Choices) == 0 && !c.spec.Names {
			if text, err = t.NumberText(c.position, c.spec); err != nil {
				return err
			}
		}
		c.values = append(c.values, value{text: text})
		isEmpty = isEmpty && text == ""
	}
	if isEmpty && !g.isAccepted {
		return t.Errorf("the row sets no parameter: delete it or, for a point with the defaults, write out one of them")
	}
	g.rowOrigins = append(g.rowOrigins, t.At())
	return nil
}

// totalsWord returns the word by which a spreadsheet marks the current row as a sum or a mean, or "".
func totalsWord(t *textfile.Table, columns []column) string {
	for i := range t.Columns {
		isTotal := slices.Contains([]string{"total", "totals", "grand-total", "sum", "mean", "average"}, strings.TrimSuffix(textfile.Key(t.Text(i)), ":"))
		isChoice := slices.ContainsFunc(columns, func(c column) bool { return c.position == i && len(c.spec.Choices) > 0 })
		if isTotal && !isChoice { // "total" is also a rule of connection
			return t.Text(i)
		}
	}
	return ""
}

// parseColumn replaces the text of each cell by its value.
func (g *Grid) parseColumn(a *assignment) error {
	if a.isBlank() {
		g.warn(warning.IgnoredSetting, "%s: the column %s is empty", a.Origin, a.path)
	}
	parsed := map[string]value{"": {}}
	for row, typed := range a.values {
		if _, known := parsed[typed.text]; !known {
			v, err := g.parseCell(a, typed.text, g.rowOrigins[row])
			if err != nil {
				return err
			}
			parsed[typed.text] = v
		}
		a.values[row] = parsed[typed.text]
	}
	return nil
}

// bracketed matches a number in brackets, such as (1.5) or (90 pA).
var bracketed = regexp.MustCompile(`^\(\s*([\d.,][\d.,' ]*(?:[eE][-+]?\d+)?\s*[\pL%]*)\s*\)\s*[\pL%]*$`)

// parseCell parses one value for an assignment, from a cell of a table.
func (g *Grid) parseCell(a *assignment, text, origin string) (value, error) {
	cell := assignment{Entry: a.Entry, field: a.field, spec: a.spec, parts: a.parts, isVariable: a.isVariable, impliedUnits: a.impliedUnits}
	cell.Texts, cell.Origin = []string{text}, origin
	if match := bracketed.FindStringSubmatch(text); match != nil && !g.isAccepted {
		return value{}, cell.Errorf("%s = %s is ambiguous, since spreadsheets put a negative number in brackets: write -%s or %[3]s", a.field, text, match[1])
	}
	if err := g.parse(&cell); err != nil {
		return value{}, err
	}
	if len(cell.values) > 1 {
		return value{}, cell.Errorf("%s = %.40q is several values: a cell holds one", a.path, text)
	}
	return cell.values[0], nil
}
