package textfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// Table streams the rows of a file whose cells are parted by commas, semicolons, tabs, bars or
// spaces. It skips titles, comments, empty rows and repeats of the header.
type Table struct {
	Path      string
	Columns   []Column // none if the file has no content
	HasHeader bool

	lines      *lineReader
	ahead      []line // read to learn the layout, and not yet returned
	headerText []byte
	separator  byte
	marks      marks
	line       int
	cells      [][]byte
	err        error
}

// Column is a column's name as written, and the Key and unit that SplitUnit finds in it.
type Column struct{ Name, Key, Unit string }

// IsIndex reports whether the column is one of row numbers, as pandas and R write them.
func (c Column) IsIndex() bool { return c.Name == "" || strings.HasPrefix(c.Key, "unnamed:") }

// Table begins to read the file as a table. isName tells the names that its columns may have.
func (f *File) Table(isName func(name string) bool) (*Table, error) {
	const linesAhead, bytesAhead = 1000, 1 << 17
	lines, err := f.lines()
	if err != nil {
		return nil, err
	}
	t := &Table{Path: f.Path, lines: lines}
	for size := 0; len(t.ahead) < linesAhead && size < bytesAhead; {
		l, more := lines.next()
		if !more {
			break
		}
		if !isFiller(l.text) {
			t.ahead, size = append(t.ahead, line{l.number, bytes.Clone(l.text)}), size+len(l.text)
		}
	}
	if lines.err != nil {
		return nil, lines.err
	}
	h, found := t.findHeader(isName)
	if !found {
		h, found = t.findNumbers()
	}
	if !found {
		t.ahead = nil
		return t, nil
	}
	if err := t.takeHeader(h); err != nil {
		return nil, err
	}
	for _, row := range t.Sample() {
		for _, cell := range row {
			t.marks.learn(cell)
		}
	}
	return t, nil
}

// Sample returns the cells of the first rows, before Next is called.
func (t *Table) Sample() [][]string {
	var rows [][]string
	for _, l := range t.ahead {
		if !t.isSkipped(l.text) {
			rows = append(rows, words(l.text, t.separator))
		}
	}
	return rows
}

func (t *Table) isSkipped(text []byte) bool {
	if len(text) > 0 && text[0] >= '0' && text[0] <= '9' {
		return false
	}
	return isFiller(text) || isComment(text) || bytes.Equal(text, t.headerText)
}

// Next moves to the next row. It returns false at the end, or at a fault that Err then returns.
func (t *Table) Next() bool {
	for t.err == nil {
		var l line
		if len(t.ahead) > 0 {
			l, t.ahead = t.ahead[0], t.ahead[1:]
		} else if next, more := t.lines.next(); more {
			l = next
		} else {
			t.err = t.lines.err
			return false
		}
		if t.isSkipped(l.text) {
			continue
		}
		t.line, t.cells = l.number, split(t.cells[:0], l.text, t.separator)
		if len(t.cells) != len(t.Columns) {
			t.err = t.fitCells()
		}
		return t.err == nil
	}
	return false
}

// fitCells pads a short row, and refuses one whose cells cannot be matched with the columns.
func (t *Table) fitCells() error {
	cells, columns := len(t.cells), len(t.Columns)
	if cells > columns && slices.ContainsFunc(t.cells[columns:], func(cell []byte) bool { return len(cell) > 0 }) {
		hint := ""
		if t.separator == ',' {
			hint = ": where commas part the cells, a number cannot hold one"
		}
		return t.Errorf("the row has %d cells but the table has %d columns%s", cells, columns, hint)
	}
	if cells < columns && t.separator == blanks {
		return t.Errorf("the row has %d cells but the table has %d columns", cells, columns)
	}
	for len(t.cells) < columns {
		t.cells = append(t.cells, nil)
	}
	return nil
}

// Err returns the fault that stopped Next, if any.
func (t *Table) Err() error { return t.err }

// At names the current row's line or, before the first row, the header's.
func (t *Table) At() string { return At(t.Path, max(t.line, 1)) }

// Errorf returns bad input at the current line.
func (t *Table) Errorf(format string, args ...any) error {
	return param.Errorf("%s: %s", t.At(), fmt.Sprintf(format, args...))
}

// Text returns a cell of the current row.
func (t *Table) Text(column int) string { return Clean(string(t.cells[column])) }

// Is reports whether a cell of the current row is the given text, without allocating.
func (t *Table) Is(column int, text string) bool {
	return string(t.cells[column]) == text || t.Text(column) == text
}

// Names lists the columns for a message.
func (t *Table) Names() string {
	var names []string
	for _, c := range t.Columns[:min(len(t.Columns), 12)] {
		names = append(names, fmt.Sprintf("%.30q", c.Name))
	}
	return strings.Join(names, ", ")
}
