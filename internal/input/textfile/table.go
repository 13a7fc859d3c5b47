package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html/charset"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/table"
)

// How much of a table is read ahead to learn its header, separator and decimal mark.
const (
	maxLinesAhead = 1000
	maxBytesAhead = 1 << 17
)

// Table streams the rows of a file whose cells are separated by commas, semicolons, tabs, bars or
// spaces. It skips titles, comments, empty rows and repeats of the header.
type Table struct {
	Path      string
	Columns   []Column // none if the file has no content
	HasHeader bool

	splitter
	scanner    *bufio.Scanner
	linesRead  int
	emptyRead  int
	ragged     bool   // rows may have any length
	cutShort   bool   // the last line read has no line end
	ahead      []line // read to learn the layout, and not yet returned by Next
	headerText string
	separator  rune
	marks      [2]markUsage // of the point and the comma
	lineNumber int          // of the current row
	emptyAbove int          // lines without content, above the current row
	cells      []string     // of the current row
	givenCells int          // before a short row was padded
	err        error
}

// Column is a column's name as written, and the Key and unit that SplitUnit finds in it.
type Column struct{ Name, Key, Unit string }

// IsIndex reports whether the column holds row numbers, as pandas and R write them.
func (c Column) IsIndex() bool { return c.Name == "" || strings.HasPrefix(c.Key, "unnamed:") }

// Table begins to read the file as a table. isName reports whether a column may have a name, which
// tells the header from a title.
//
// Spreadsheets save Windows-1252 as well as UTF-8 and UTF-16. The charset package tells these apart
// by the byte-order mark, or else by the first 1024 bytes.
func (f *File) Table(isName func(name string) bool) (*Table, error) {
	if err := f.checkFormat(); err != nil {
		return nil, err
	}
	decoded, err := charset.NewReader(f, "text/csv")
	if errors.Is(err, io.EOF) {
		decoded = f // an empty file
	} else if err != nil {
		return nil, unreadable(f.Path, err)
	}
	t := &Table{Path: f.Path, scanner: bufio.NewScanner(decoded), lineNumber: 1}
	t.scanner.Buffer(make([]byte, bufferSize), param.MaxLineBytes)
	t.scanner.Split(t.scanLines)
	for size := 0; len(t.ahead) < maxLinesAhead && size < maxBytesAhead; {
		l, ok := t.readLine()
		if !ok {
			break
		}
		t.ahead = append(t.ahead, l)
		size += len(l.text)
	}
	if t.err != nil {
		return nil, t.err
	}
	if err := t.readHeader(isName); err != nil {
		return nil, err
	}
	t.learnMarksOfSample()
	return t, nil
}

// AllowRagged lets the rows have any length. It must be called before Sample and Next.
func (t *Table) AllowRagged() {
	t.ragged = true
	// A first row of one cell shows no separator.
	for _, l := range t.ahead {
		if t.separator == oneColumn && t.isRow(l.text) {
			t.separator, _ = t.guessSeparator(l.text)
		}
	}
	t.learnMarksOfSample()
}

// UnreadHeader makes the header the first row. It must be called before Sample and Next.
func (t *Table) UnreadHeader() {
	t.ahead = slices.Insert(t.ahead, 0, line{number: t.lineNumber, text: t.headerText})
	t.headerText, t.HasHeader = "", false
	t.learnMarksOfSample()
}

func (t *Table) learnMarksOfSample() {
	t.marks = [2]markUsage{}
	for _, cell := range slices.Concat(t.Sample()...) {
		t.learnMarks(cell)
	}
}

// Sample returns the cells of the first rows. It must be called before Next.
func (t *Table) Sample() [][]string {
	var rows [][]string
	for _, l := range t.ahead {
		if t.isRow(l.text) {
			rows = append(rows, t.cleanCells(l.text, t.separator))
		}
	}
	return rows
}

func (t *Table) isRow(text string) bool { return !isComment(text) && text != t.headerText }

// Next moves to the next row. It returns false at the end, or at an error that Err then returns.
func (t *Table) Next() bool {
	for t.err == nil {
		l, ok := line{}, len(t.ahead) > 0
		if ok {
			l, t.ahead = t.ahead[0], t.ahead[1:]
		} else if l, ok = t.readLine(); !ok {
			break
		}
		if t.isRow(l.text) {
			t.lineNumber, t.emptyAbove, t.cells = l.number, l.emptyAbove, t.split(l.text, t.separator)
			t.err = t.fitCells()
			return t.err == nil
		}
	}
	return false
}

// fitCells pads a short row, and refuses one whose cells cannot be matched with the columns.
// Where blanks separate the cells, a short row does not show which of them is missing.
func (t *Table) fitCells() error {
	cells, columns := len(t.cells), len(t.Columns)
	t.givenCells = cells
	if t.ragged {
		return nil
	}
	isLong := cells > columns && Clean(strings.Join(t.cells[columns:], "")) != ""
	if isLong || cells < columns && t.separator == blanks {
		hint := ""
		if t.separator == ',' {
			hint = ": where commas separate the cells, a number cannot hold one"
		}
		return t.Errorf("the row has %d cells but the table has %d columns%s", cells, columns, hint)
	}
	for len(t.cells) < columns {
		t.cells = append(t.cells, "")
	}
	return nil
}

// Width returns the number of cells in the current row.
func (t *Table) Width() int { return len(t.cells) }

// GivenCells returns how many of them the file has. The others pad a short row.
func (t *Table) GivenCells() int { return t.givenCells }

// EmptyRows returns how many lines without content were skipped up to the current row.
func (t *Table) EmptyRows() int { return t.emptyAbove }

// IsCutShort reports whether the file ends in the current row, without a line end.
func (t *Table) IsCutShort() bool {
	return t.cutShort && t.lineNumber == t.linesRead && t.scanner.Err() == nil
}

// Err returns the error that stopped Next, if any.
func (t *Table) Err() error { return t.err }

// At names the current row's line or, before the first row, the header's.
func (t *Table) At() string { return At(t.Path, t.lineNumber) }

// Errorf returns bad input at the current line.
func (t *Table) Errorf(format string, args ...any) error {
	return param.Errorf("%s: %s", t.At(), fmt.Sprintf(format, args...))
}

// Text returns a cell of the current row, without the apostrophe that marks it as text for a spreadsheet.
func (t *Table) Text(column int) string { return table.Restore(Clean(t.cells[column])) }

// Names lists the first columns, for a message.
func (t *Table) Names() string {
	var names []string
	for _, c := range t.Columns[:min(len(t.Columns), 12)] {
		names = append(names, fmt.Sprintf("%.30q", c.Name))
	}
	return strings.Join(names, ", ")
}
