package textfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
)

// A mark is a point or a comma inside a number. Depending on the country, either is the decimal
// mark and the other groups the thousands. These constants are their positions in markCharacters.
const (
	point = iota
	comma
	markCharacters = ".,"
)

// markUsage is how a file's first rows have been seen to use a mark.
type markUsage struct{ decimal, grouping bool }

var (
	// numberParts splits a cell into its sign, its digits with their marks, and an exponent or unit.
	numberParts = regexp.MustCompile(`^([-+]?)([.,]?\d(?:[\d.,]|[ ']\d{3}\b)*)(.*)$`)
	groupedBy   = [2]*regexp.Regexp{
		point: regexp.MustCompile(`^[1-9]\d{0,2}(?:\.\d{3})+$`),
		comma: regexp.MustCompile(`^[1-9]\d{0,2}(?:,\d{3})+$`),
	}
	groupedBySpace = regexp.MustCompile(`^[1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d*)?$`)
)

// markRole is what the last mark of a number is, judged by that number alone.
type markRole int

const (
	noMark             markRole = iota // 1234
	decimalMark                        // 1,5
	decimalAfterGroups                 // 1.234,5
	groupingMark                       // 1,234,567
	ambiguousMark                      // 1,234
	malformed                          // 1.2.3
)

func lastMark(digits, suffix string) (role markRole, mark int) {
	last := strings.LastIndexAny(digits, markCharacters)
	if last < 0 {
		return noMark, point
	}
	mark = strings.IndexByte(markCharacters, digits[last])
	switch head := digits[:last]; {
	case groupedBy[1-mark].MatchString(head):
		return decimalAfterGroups, mark
	case strings.ContainsAny(head, markCharacters) && groupedBy[mark].MatchString(digits):
		return groupingMark, mark
	case strings.ContainsAny(head, markCharacters):
		return malformed, mark
	case groupedBy[mark].MatchString(digits) && strings.IndexAny(suffix, "eE") != 0:
		return ambiguousMark, mark
	}
	return decimalMark, mark
}

// learnMarks records what a cell shows of the file's use of marks.
func (t *Table) learnMarks(cell string) {
	parts := numberParts.FindStringSubmatch(cell)
	if parts == nil || !isNumeric(cell) && !param.IsUnit(strings.TrimSpace(parts[3])) {
		return
	}
	switch role, mark := lastMark(parts[2], parts[3]); role {
	case decimalMark:
		t.marks[mark].decimal = true
	case decimalAfterGroups:
		t.marks[mark].decimal, t.marks[1-mark].grouping = true, true
	case groupingMark:
		t.marks[mark].grouping = true
	}
}

// isAlwaysDecimal reports whether a mark is the decimal one whichever number it is in. Without
// evidence that is the point, except between semicolons, which go with decimal commas.
func (t *Table) isAlwaysDecimal(mark int) bool {
	byDefault := mark == point && !t.marks[comma].decimal && t.separator != ';'
	return !t.marks[mark].grouping && (t.marks[mark].decimal || byDefault)
}

// resolveMark decides whether the mark of a number such as 1,234 is decimal, from the rest of the
// file or from what the column can hold. ungrouped is the number if the mark groups thousands.
func (t *Table) resolveMark(mark int, ungrouped float64, spec param.Spec) (decimal, known bool) {
	this, other := t.marks[mark], t.marks[1-mark]
	switch {
	case this.decimal != this.grouping: // the file uses this mark in one way only
		return this.decimal, true
	case ungrouped > max(spec.Max, -spec.Min): // too large for the column
		return true, true
	case this.decimal, other.decimal && !spec.Counts(): // it is used in both ways, or the file may mix decimal marks
		return false, false
	case other.decimal:
		return false, true
	case mark == point: // without evidence, the separator tells the country
		return true, t.separator != ';'
	}
	return true, t.separator == ';' && !spec.Counts()
}

// NumberText returns a cell with its number written plainly: with a decimal point, and without
// marks between thousands. A unit after it is kept. The spec bounds what the number can be.
func (t *Table) NumberText(column int, spec param.Spec) (string, error) {
	cell := t.Text(column)
	if _, isPlain := parseFinite(cell); isPlain && t.isAlwaysDecimal(point) {
		return cell, nil // a matrix has up to a million cells
	}
	parts := numberParts.FindStringSubmatch(cell)
	if parts == nil {
		return cell, nil
	}
	sign, digits, suffix := parts[1], parts[2], parts[3]
	role, mark := lastMark(digits, suffix)
	if role == malformed || strings.ContainsAny(digits, " '") && !groupedBySpace.MatchString(digits) {
		return "", t.notNumber(column, spec)
	}
	character := markCharacters[mark : mark+1]
	asDecimal := strings.NewReplacer(character, ".", ".", "", ",", "", " ", "", "'", "").Replace(digits)
	asGrouped := strings.ReplaceAll(digits, character, "")
	decimal, known := role != groupingMark, true
	if role == ambiguousMark {
		ungrouped, _ := strconv.ParseFloat(asGrouped, 64)
		decimal, known = t.resolveMark(mark, ungrouped, spec)
	}
	switch {
	case !known:
		return "", t.Errorf("%s = %s is ambiguous: write %s, or else %s", spec.Name, cell, sign+asGrouped+suffix, sign+asDecimal+"0"+suffix)
	case decimal:
		return sign + asDecimal + suffix, nil
	}
	return sign + asGrouped + suffix, nil
}

// Number returns a cell that must be a finite number without a unit.
func (t *Table) Number(column int, spec *param.Spec) (float64, error) {
	// A recording has many millions of cells, so the common ones bypass the regular expressions.
	cell := strings.TrimSpace(t.cells[column])
	isPlain := t.isAlwaysDecimal(point) || !strings.Contains(cell, ".")
	if t.isAlwaysDecimal(comma) {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	if x, ok := parseFinite(cell); ok && isPlain {
		return x, nil
	}
	text, err := t.NumberText(column, *spec)
	if err != nil {
		return 0, err
	}
	if x, ok := parseFinite(text); ok {
		return x, nil
	}
	return 0, t.notNumber(column, *spec)
}

// parseFinite is strconv.ParseFloat without NaN, infinities and hexadecimal numbers.
func parseFinite(text string) (x float64, ok bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) && !strings.Contains(text, "x") && !strings.Contains(text, "X")
}

func (t *Table) notNumber(column int, spec param.Spec) error {
	cell, advice := t.Text(column), ""
	if cell == "" {
		return t.Errorf("%s is missing", spec.Name)
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII }) {
		advice = `: if the file shows other characters there, save it as "CSV UTF-8", which has a byte-order mark`
	}
	return t.Errorf("%s = %.40q is not a plain, finite number%s", spec.Name, cell, advice)
}
