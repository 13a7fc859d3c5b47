// Package table writes typed rows as aligned text, CSV or JSON.
package table

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Table is rows of cells under named columns.
type Table struct {
	Columns []string
	Rows    [][]Cell
}

// Cell is text, a number, a truth value or, as the zero value, nothing.
type Cell struct {
	kind kind
	text string
}

type kind int

const (
	empty kind = iota
	text
	number
	literal
)

// Text returns a cell of text.
func Text(s string) Cell { return Cell{text, s} }

// Bool returns a cell of true or false.
func Bool(b bool) Cell { return Cell{literal, strconv.FormatBool(b)} }

// Int returns a cell with a whole number.
func Int(i int) Cell { return Cell{literal, strconv.Itoa(i)} }

// Number returns a cell with ten significant digits. It is empty unless x is finite.
func Number(x float64) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Cell{}
	}
	if x == 0 {
		return Cell{number, "0"}
	}
	return Cell{number, strconv.FormatFloat(x, 'g', 10, 64)}
}

// Rounded returns a number cut to the given significant digits, for an estimate.
func Rounded(x float64, digits int) Cell { return Number(portable.Significant(x, digits)) }

// Single returns the digits that a float32 holds, and no false ones. It is empty unless x is finite.
func Single(x float64) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Cell{}
	}
	return Cell{literal, strconv.FormatFloat(x, 'g', 7, 64)}
}

// Optional returns a number, or an empty cell for nil.
func Optional(x *float64) Cell {
	if x == nil {
		return Cell{}
	}
	return Number(*x)
}

// Typed returns what a user typed: a number with all its digits if it is one, else text.
func Typed(s string) Cell {
	if s == "" {
		return Cell{}
	}
	if _, err := strconv.ParseFloat(s, 64); err == nil && json.Valid([]byte(s)) {
		return Cell{literal, s}
	}
	return Text(s)
}

// If returns the cell, or an empty one unless it is known.
func (c Cell) If(known bool) Cell {
	if !known {
		return Cell{}
	}
	return c
}

// Word returns a cell of text, or an empty one for no text.
func Word(s string) Cell { return Text(s).If(s != "") }

// String returns the cell for reading: a number has six digits.
func (c Cell) String() string {
	if c.kind == number {
		x, _ := strconv.ParseFloat(c.text, 64)
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	return c.text
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// AddTexts appends a row of text.
func (t *Table) AddTexts(texts ...string) {
	row := make([]Cell, len(texts))
	for i, s := range texts {
		row[i] = Text(s)
	}
	t.Add(row...)
}

// Select returns the named columns, leaving out those that are missing or empty throughout.
func (t Table) Select(columns ...string) Table {
	out := Table{Rows: make([][]Cell, len(t.Rows))}
	for _, name := range columns {
		at := slices.Index(t.Columns, name)
		if at < 0 || !slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[at].text != "" }) {
			continue
		}
		out.Columns = append(out.Columns, name)
		for i, row := range t.Rows {
			out.Rows[i] = append(out.Rows[i], row[at])
		}
	}
	return out
}

// WriteText aligns the columns for a terminal.
func (t Table) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	var lines strings.Builder
	lines.WriteString(strings.Join(t.Columns, "\t") + "\n")
	for _, row := range t.Rows {
		fields := make([]string, len(row))
		for i, c := range row {
			if fields[i] = strings.Map(printable, c.String()); fields[i] == "" {
				fields[i] = "-"
			}
		}
		lines.WriteString(strings.Join(fields, "\t") + "\n")
	}
	if _, err := io.WriteString(out, lines.String()); err != nil {
		return err
	}
	return out.Flush()
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// WriteCSV writes a header and the rows.
func (t Table) WriteCSV(w io.Writer) error {
	out := NewCSVWriter(w, t.Columns)
	for _, row := range t.Rows {
		_ = out.Write(row) // the writer keeps its first error
	}
	return out.Flush()
}

// CSVWriter writes a table row by row. Text that a spreadsheet would run gets a leading apostrophe.
type CSVWriter struct {
	out    *csv.Writer
	fields []string
}

// NewCSVWriter begins with the header.
func NewCSVWriter(w io.Writer, columns []string) *CSVWriter {
	c := &CSVWriter{out: csv.NewWriter(w)}
	for _, name := range columns {
		c.fields = append(c.fields, Inert(name))
	}
	_ = c.out.Write(c.fields) // the writer keeps its first error
	return c
}

func (c *CSVWriter) Write(row []Cell) error {
	c.fields = c.fields[:0]
	for _, cell := range row {
		if cell.kind == text {
			cell.text = Inert(cell.text)
		}
		c.fields = append(c.fields, cell.text)
	}
	return c.out.Write(c.fields)
}

// Flush ends the table, and returns the first error.
func (c *CSVWriter) Flush() error {
	c.out.Flush()
	return c.out.Error()
}

// active matches text that a spreadsheet would run as a formula, or a reader take for a comment. With
// apostrophes before it, it matches too, so that Restore can tell an added one from the text's own.
var active = regexp.MustCompile(`^'*(?:[-=+@\t\r#%]|//)`)

// Inert keeps a field of text from being taken for anything else.
func Inert(s string) string {
	if s != "" && s[0] < 'A' && active.MatchString(s) { // most text begins with a letter, and is spared the search
		return "'" + s
	}
	return s
}

// Restore is the inverse of Inert.
func Restore(field string) string {
	if rest, marked := strings.CutPrefix(field, "'"); marked && active.MatchString(rest) {
		return rest
	}
	return field
}

// WriteJSON writes an array with an object per row. An empty cell is null.
func (t Table) WriteJSON(w io.Writer) error {
	out := bufio.NewWriter(w)
	write := func(s string) { _, _ = out.WriteString(s) } // the writer keeps its first error
	write("[")
	for i, row := range t.Rows {
		if i > 0 {
			write(",")
		}
		write("\n  {")
		for j, c := range row {
			if j > 0 {
				write(", ")
			}
			write(Text(t.Columns[j]).json() + ": " + c.json())
		}
		write("}")
	}
	write("\n]\n")
	return out.Flush()
}

func (c Cell) json() string {
	switch c.kind {
	case empty:
		return "null"
	case text:
		quoted, _ := json.Marshal(c.text) // a string always encodes
		return string(quoted)
	}
	return c.text
}
