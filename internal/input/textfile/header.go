package textfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/table"
)

// separators is in order of preference: a comma can be part of a number, and a space of a name.
var separators = []rune{'\t', ';', '|', ',', blanks}

// maxTitleLines is how far down the header may stand.
const maxTitleLines = 100

var (
	isNumeric          = regexp.MustCompile(`^[-+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?$`).MatchString
	commentSign        = regexp.MustCompile(`^\s*(?:#+|%+|//)\s*`)
	blankBetweenDigits = regexp.MustCompile(`\d +[-+]?\d`)
)

func count(cells []string, is func(string) bool) (n int) {
	for _, cell := range cells {
		if is(cell) {
			n++
		}
	}
	return n
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func isFilled(cell string) bool { return cell != "" }

func allNumeric(cells []string) bool {
	return len(cells) > 0 && count(cells, isNumeric) == count(cells, isFilled)
}

// header is a line that may name the columns.
type header struct {
	index     int // in Table.ahead; the rows begin below it
	separator rune
	names     []string // empty strings if the table has no header
}

// readHeader sets the separator and the columns, and leaves only rows among the lines read ahead.
func (t *Table) readHeader(isName func(string) bool) error {
	h := t.headerByNames(isName)
	if h == nil {
		h = t.headerByNumbers()
	}
	if h == nil {
		t.ahead = nil
		return nil
	}
	t.separator, t.HasHeader = h.separator, slices.ContainsFunc(h.names, isFilled)
	for _, name := range h.names {
		name = table.Restore(name)
		key, unit := SplitUnit(name)
		t.Columns = append(t.Columns, Column{Name: name, Key: key, Unit: unit})
	}
	above := t.ahead[:h.index+1]
	t.ahead = t.ahead[t.skipComments(h.index+1):]
	if !t.HasHeader {
		return nil
	}
	t.headerText, t.lineNumber = above[h.index].text, above[h.index].number
	for _, l := range above[:h.index] {
		if cells := t.cleanCells(l.text, h.separator); len(cells) > 1 && len(cells) == len(h.names) && allNumeric(cells) {
			return param.Errorf("%s: a row of numbers stands above the header, which is on line %d", At(t.Path, l.number), t.lineNumber)
		}
	}
	if len(t.ahead) > 0 && t.readUnitsRow(t.ahead[0].text) {
		t.ahead = t.ahead[1:]
	}
	if t.hasRowNames() {
		t.Columns = slices.Insert(t.Columns, 0, Column{})
	}
	return nil
}

// skipComments returns the index of the first line, from the given one on, that is not a comment.
func (t *Table) skipComments(index int) int {
	for index < len(t.ahead) && isComment(t.ahead[index].text) {
		index++
	}
	return index
}

// headerByNames tries every line with every separator, and returns the best header that has a name
// the caller knows, or nil. Whatever stands above that line is a title.
func (t *Table) headerByNames(isName func(string) bool) (best *header) {
	var bestRank []int
	for index, l := range t.ahead[:min(len(t.ahead), maxTitleLines)] {
		for _, separator := range separators {
			h := &header{index, separator, t.headerNames(l.text, separator)}
			known := count(h.names, isName)
			unknown := count(h.names, isFilled) - known
			if known == 0 || slices.ContainsFunc(h.names, isNumeric) {
				continue
			}
			if len(h.names) == 1 {
				h.separator = trailingSeparator(l.text)
			}
			// In order of weight: the rows fit, many names are known, few are unknown, it is no comment.
			fits, isPlain := t.fitsRows(h, unknown), !isComment(l.text)
			rank := []int{oneIf(fits), known, -unknown, oneIf(isPlain)}
			if (fits || isPlain) && slices.Compare(rank, bestRank) > 0 {
				best, bestRank = h, rank
			}
		}
	}
	return best
}

// headerNames splits a possible header. Between blanks, a bracket stays with its name: "time (ms)".
func (t *Table) headerNames(text string, separator rune) []string {
	var names []string
	for _, name := range t.cleanCells(commentSign.ReplaceAllString(text, ""), separator) {
		if separator == blanks && len(names) > 0 && strings.IndexAny(name, "([") == 0 {
			names[len(names)-1] += " " + name
		} else {
			names = append(names, name)
		}
	}
	return names
}

// trailingSeparator returns the separator of a table of one column, which shows only if it ends the line.
func trailingSeparator(text string) rune {
	for _, separator := range separators {
		if strings.HasSuffix(strings.TrimRight(text, " "), string(separator)) {
			return separator
		}
	}
	return oneColumn
}

// fitsRows reports whether the line after a header looks like one of its rows. It may correct the header's separator.
func (t *Table) fitsRows(h *header, unknownNames int) bool {
	next := t.skipComments(h.index + 1)
	if next == len(t.ahead) {
		// This is a header without rows, unless it is the last row of a table of words.
		return t.skipComments(0) >= h.index && unknownNames == 0
	}
	row := t.ahead[next].text
	if !isComment(t.ahead[h.index].text) {
		cells := t.cleanCells(row, h.separator)
		return len(cells) == len(h.names) || slices.ContainsFunc(cells, isNumeric)
	}
	// NumPy's savetxt takes the header as free text, so the rows may have another separator.
	for _, separator := range append([]rune{h.separator}, separators...) {
		if cells := t.cleanCells(row, separator); len(cells) == len(h.names) && allNumeric(cells) {
			h.separator = separator
			return true
		}
	}
	return false
}

// headerByNumbers is for a table without a known name. Its rows begin at the first line of numbers,
// and the line above is a header if it has as many cells. It returns nil if all lines are comments.
func (t *Table) headerByNumbers() *header {
	for index, l := range t.ahead[:min(len(t.ahead), maxTitleLines)] {
		separator, cells := t.guessSeparator(l.text)
		if isComment(l.text) || !allNumeric(cells) {
			continue
		}
		if len(cells) > 1 && cells[0] == "" && cells[1] == "0" {
			return &header{index, separator, cells} // pandas numbers the columns that have no names
		}
		h := &header{index - 1, separator, make([]string, len(cells))}
		for ; h.index >= 0 && !isComment(t.ahead[h.index].text); h.index-- {
			// A line with some numbers is a damaged row. It stays a row, which the caller will refuse.
			if _, names := t.guessSeparator(t.ahead[h.index].text); !slices.ContainsFunc(names, isNumeric) {
				if len(names) == len(cells) {
					h.names = names
				}
				break
			}
		}
		return h
	}
	if index := t.skipComments(0); index < len(t.ahead) {
		separator, names := t.guessSeparator(t.ahead[index].text)
		return &header{index, separator, names}
	}
	return nil
}

// guessSeparator returns the first separator that splits a line, and the cells that it gives.
func (t *Table) guessSeparator(text string) (rune, []string) {
	for _, separator := range separators {
		if separator == ',' && blankBetweenDigits.MatchString(text) && allNumeric(t.cleanCells(text, blanks)) {
			continue // decimal commas between blanks, as in "1,5 2,5"
		}
		if cells := t.cleanCells(text, separator); len(cells) > 1 {
			return separator, cells
		}
	}
	separator := trailingSeparator(text)
	return separator, t.cleanCells(text, separator)
}

// readUnitsRow reports whether a line is a row of units, and if so gives them to the columns.
func (t *Table) readUnitsRow(text string) bool {
	cells := t.cleanCells(text, t.separator)
	for i, cell := range cells {
		cells[i] = strings.Trim(strings.ToLower(cell), "()[]- ")
	}
	isValue := func(cell string) bool { return startsWithDigit(cell) && !param.IsUnit(cell) }
	if len(cells) > len(t.Columns) || !slices.ContainsFunc(cells, param.IsUnit) || slices.ContainsFunc(cells, isValue) {
		return false
	}
	for i, cell := range cells {
		if column := &t.Columns[i]; param.IsUnit(cell) && column.Unit != "" && column.Unit != cell {
			column.Unit += " or " + cell // this is not a unit, so the caller refuses it
		} else if param.IsUnit(cell) {
			column.Unit = cell
		}
	}
	return true
}

// hasRowNames reports whether the rows begin with the quoted numbers for which R writes no name.
func (t *Table) hasRowNames() bool {
	for i, l := range t.ahead {
		if !strings.HasPrefix(l.text, `"`+strconv.Itoa(i+1)+`"`) || len(t.cleanCells(l.text, t.separator)) != len(t.Columns)+1 {
			return false
		}
	}
	return len(t.ahead) > 0
}
