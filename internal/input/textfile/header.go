package textfile

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// separators is in order of preference: a comma can be part of a number, and a space of a name.
var separators = []byte{'\t', ';', '|', ',', blanks}

// headerLines is how far down the header may stand.
const headerLines = 100

var (
	numeric     = regexp.MustCompile(`^[-+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?$`)
	commentSign = regexp.MustCompile(`^\s*(?:#+|%+|//)\s*`)
)

func count[T any](all []T, is func(T) bool) (n int) {
	for _, x := range all {
		if is(x) {
			n++
		}
	}
	return n
}

func isFilled(cell string) bool { return cell != "" }

func isNumeric(cell string) bool { return numeric.MatchString(cell) }

func allNumeric(cells []string) bool {
	return len(cells) > 0 && count(cells, isNumeric) == count(cells, isFilled)
}

// header is a line that may name the columns.
type header struct {
	at        int // among the lines read ahead
	separator byte
	names     []string
	merit     [4]int // compared in order
}

func headerNames(text []byte, separator byte) []string {
	var names []string
	for _, name := range words(commentSign.ReplaceAll(text, nil), separator) {
		if separator == blanks && len(names) > 0 && strings.IndexAny(name, "([") == 0 {
			names[len(names)-1] += " " + name
		} else {
			names = append(names, name)
		}
	}
	return names
}

// nextRow returns the position of the first line from a given one on that is no comment.
func (t *Table) nextRow(from int) int {
	for from < len(t.ahead) && isComment(t.ahead[from].text) {
		from++
	}
	return from
}

// findHeader picks the line and the separator that give the most names which the caller knows.
// Whatever stands above that line is a title.
func (t *Table) findHeader(isName func(string) bool) (best header, found bool) {
	for at, l := range t.ahead[:min(len(t.ahead), headerLines)] {
		for _, separator := range separators {
			h := header{at: at, separator: separator, names: headerNames(l.text, separator)}
			known := count(h.names, isName)
			if known == 0 || slices.ContainsFunc(h.names, isNumeric) {
				continue
			}
			if len(h.names) == 1 {
				h.separator = soleSeparator(l.text)
			}
			h.merit = [4]int{0, known, known - count(h.names, isFilled), 1}
			if isComment(l.text) {
				h.merit[3] = 0
			}
			if t.fitRows(&h) {
				h.merit[0] = 1
			} else if isComment(l.text) {
				continue
			}
			if !found || slices.Compare(h.merit[:], best.merit[:]) > 0 {
				best, found = h, true
			}
		}
	}
	return best, found
}

// soleSeparator returns the separator that trails the name of a single column, if any does.
func soleSeparator(text []byte) byte {
	if text = bytes.TrimRight(text, " "); len(text) > 0 && bytes.IndexByte(separators, text[len(text)-1]) >= 0 {
		return text[len(text)-1]
	}
	return oneColumn
}

// fitRows reports whether what follows a header looks like its rows.
func (t *Table) fitRows(h *header) bool {
	next := t.nextRow(h.at + 1)
	if next == len(t.ahead) {
		// A header without rows, unless this is the last row of a table of words.
		return t.nextRow(0) >= h.at && count(h.names, isFilled) == h.merit[1]
	}
	row := t.ahead[next].text
	if !isComment(t.ahead[h.at].text) {
		cells := words(row, h.separator)
		return len(cells) == len(h.names) || slices.ContainsFunc(cells, isNumeric)
	}
	// NumPy's savetxt takes the header as free text, so its separator may be another.
	for _, separator := range append([]byte{h.separator}, separators...) {
		if cells := words(row, separator); len(cells) == len(h.names) && allNumeric(cells) {
			h.separator = separator
			return true
		}
	}
	return false
}

// findNumbers is for a table without a known name. Its rows begin at the first line of numbers,
// and the line above is a header if it has as many cells.
func (t *Table) findNumbers() (h header, found bool) {
	for at, l := range t.ahead[:min(len(t.ahead), headerLines)] {
		separator, cells := separatorOf(l.text)
		if isComment(l.text) || !allNumeric(cells) {
			continue
		}
		if len(cells) > 1 && cells[0] == "" && cells[1] == "0" {
			return header{at: at, separator: separator, names: cells}, true // as pandas numbers its columns
		}
		h = header{at: at - 1, separator: separator, names: make([]string, len(cells))}
		for ; h.at >= 0 && !isComment(t.ahead[h.at].text); h.at-- {
			// A line with some numbers is a damaged row, which the caller will refuse.
			if _, names := separatorOf(t.ahead[h.at].text); !slices.ContainsFunc(names, isNumeric) {
				if len(names) == len(cells) {
					h.names = names
				}
				break
			}
		}
		return h, true
	}
	if at := t.nextRow(0); at < len(t.ahead) {
		h = header{at: at}
		h.separator, h.names = separatorOf(t.ahead[at].text)
		return h, true
	}
	return h, false
}

var blankBetweenDigits = regexp.MustCompile(`\d +[-+]?\d`)

func separatorOf(text []byte) (byte, []string) {
	for _, separator := range separators {
		if separator == ',' && blankBetweenDigits.Match(text) && allNumeric(words(text, blanks)) {
			continue // spaces, with decimal commas
		}
		if cells := words(text, separator); len(cells) > 1 {
			return separator, cells
		}
	}
	separator := soleSeparator(text)
	return separator, words(text, separator)
}

// takeHeader sets the columns, and leaves only rows among the lines read ahead.
func (t *Table) takeHeader(h header) error {
	t.separator = h.separator
	for _, name := range h.names {
		key, unit := SplitUnit(name)
		t.Columns = append(t.Columns, Column{Name: name, Key: key, Unit: unit})
	}
	t.HasHeader = slices.ContainsFunc(h.names, isFilled)
	if t.HasHeader {
		t.headerText, t.line = t.ahead[h.at].text, t.ahead[h.at].number
		for _, l := range t.ahead[:h.at] {
			if cells := words(l.text, h.separator); len(cells) > 1 && len(cells) == len(h.names) && allNumeric(cells) {
				return param.Errorf("%s: a row of numbers stands above the header, which is on line %d", At(t.Path, l.number), t.line)
			}
		}
	}
	t.ahead = t.ahead[t.nextRow(h.at+1):]
	if t.HasHeader {
		t.takeUnits()
		t.addRowNames()
	}
	return nil
}

// takeUnits reads a row of units below the names.
func (t *Table) takeUnits() {
	if len(t.ahead) == 0 {
		return
	}
	cells := words(t.ahead[0].text, t.separator)
	for i, cell := range cells {
		cells[i] = strings.Trim(strings.ToLower(cell), "()[]- ")
	}
	startsWithDigit := func(cell string) bool { return cell != "" && !param.IsUnit(cell) && cell[0] >= '0' && cell[0] <= '9' }
	if len(cells) > len(t.Columns) || !slices.ContainsFunc(cells, param.IsUnit) || slices.ContainsFunc(cells, startsWithDigit) {
		return
	}
	for i, cell := range cells {
		if column := &t.Columns[i]; param.IsUnit(cell) && column.Unit != "" && column.Unit != cell {
			column.Unit += " or " + cell // no unit, so the caller refuses it
		} else if param.IsUnit(cell) {
			column.Unit = cell
		}
	}
	t.ahead = t.ahead[1:]
}

// addRowNames adds the column of row numbers for which R writes no name.
func (t *Table) addRowNames() {
	for i, l := range t.ahead {
		cells := words(l.text, t.separator)
		if len(cells) != len(t.Columns)+1 || !bytes.HasPrefix(l.text, []byte{'"'}) || cells[0] != param.Format(float64(i+1)) {
			return
		}
	}
	if len(t.ahead) > 0 {
		t.Columns = slices.Insert(t.Columns, 0, Column{})
	}
}
