package textfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// marks is what a file's numbers have shown of how it uses points and commas.
type marks struct{ decimal, grouping [2]bool }

// Positions in marks.
const (
	point = iota
	comma
)

var (
	// digitsAndRest parts a cell into its sign, its digits with their marks, and an exponent or unit.
	digitsAndRest = regexp.MustCompile(`^([-+]?)([.,]?\d(?:[\d.,]|[ ']\d{3}\b)*)(.*)$`)
	groups        = [2]*regexp.Regexp{regexp.MustCompile(`^[1-9]\d{0,2}(?:\.\d{3})+$`), regexp.MustCompile(`^[1-9]\d{0,2}(?:,\d{3})+$`)}
	spacedGroups  = regexp.MustCompile(`^[1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d*)?$`)
)

// role is what the last point or comma of a number is, by the look of that number alone.
type role int

const (
	noMark role = iota
	decimalMark
	decimalAfterGroups
	groupingMark
	eitherMark // as in 1,234
	malformed
)

func roleOf(digits, rest string) (r role, mark int) {
	last := strings.LastIndexAny(digits, ".,")
	if last < 0 {
		return noMark, point
	}
	mark = strings.IndexByte(".,", digits[last])
	switch head := digits[:last]; {
	case groups[1-mark].MatchString(head):
		return decimalAfterGroups, mark
	case strings.ContainsAny(head, ".,") && groups[mark].MatchString(digits):
		return groupingMark, mark
	case strings.ContainsAny(head, ".,"):
		return malformed, mark
	case groups[mark].MatchString(digits) && strings.IndexAny(rest, "eE") != 0:
		return eitherMark, mark
	}
	return decimalMark, mark
}

func (m *marks) learn(cell string) {
	parts := digitsAndRest.FindStringSubmatch(cell)
	if parts == nil || !isNumeric(cell) && !param.IsUnit(strings.TrimSpace(parts[3])) {
		return
	}
	switch r, mark := roleOf(parts[2], parts[3]); r {
	case decimalMark:
		m.decimal[mark] = true
	case decimalAfterGroups:
		m.decimal[mark], m.grouping[1-mark] = true, true
	case groupingMark:
		m.grouping[mark] = true
	}
}

// isDecimal settles a number such as 1,234 from the rest of the file, or from what the column can hold.
func (t *Table) isDecimal(digits string, mark int, spec param.Spec) (decimal, known bool) {
	grouped, _ := strconv.ParseFloat(digits[:len(digits)-4]+digits[len(digits)-3:], 64)
	m := t.marks
	switch {
	case m.decimal[mark] != m.grouping[mark]:
		return m.decimal[mark], true
	case grouped > max(spec.Max, -spec.Min):
		return true, true
	case m.decimal[mark], m.decimal[1-mark] && !spec.Whole:
		return false, false
	case m.decimal[1-mark]:
		return false, true
	case mark == point:
		return true, t.separator != ';'
	}
	return true, t.separator == ';' && !spec.Whole
}

// NumberText returns a cell with its number written plainly: with a decimal point, and without
// marks between thousands. A unit after it is kept. The spec bounds what the number can be.
func (t *Table) NumberText(column int, spec param.Spec) (string, error) {
	cell := t.Text(column)
	if _, plain := t.plainNumber(t.cells[column]); plain {
		return strings.Replace(cell, ",", ".", 1), nil
	}
	parts := digitsAndRest.FindStringSubmatch(cell)
	if parts == nil {
		return cell, nil
	}
	sign, digits, rest := parts[1], parts[2], parts[3]
	r, mark := roleOf(digits, rest)
	if strings.ContainsAny(digits, " '") && !spacedGroups.MatchString(digits) {
		r = malformed
	}
	asDecimal := strings.NewReplacer(".,"[mark:mark+1], ".", ".", "", ",", "", " ", "", "'", "")
	asGrouped := func() string { return sign + strings.ReplaceAll(digits, ".,"[mark:mark+1], "") + rest }
	switch r {
	case malformed:
		return "", t.notNumber(column, spec)
	case groupingMark:
		return asGrouped(), nil
	case eitherMark:
		decimal, known := t.isDecimal(digits, mark, spec)
		if !known {
			return "", t.Errorf("%s = %s is ambiguous: write %s, or else %s", spec.Name, cell, asGrouped(), sign+asDecimal.Replace(digits)+"0"+rest)
		}
		if !decimal {
			return asGrouped(), nil
		}
	}
	return sign + asDecimal.Replace(digits) + rest, nil
}

func (t *Table) notNumber(column int, spec param.Spec) error {
	if t.Text(column) == "" {
		return t.Errorf("%s is missing", spec.Name)
	}
	return t.Errorf("%s = %.40q is not a plain, finite number", spec.Name, t.Text(column))
}

// Number returns a cell that must be a finite number without a unit.
func (t *Table) Number(column int, spec *param.Spec) (float64, error) {
	if x, plain := t.plainNumber(t.cells[column]); plain {
		return x, nil
	}
	text, err := t.NumberText(column, *spec)
	if err != nil {
		return 0, err
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strings.ContainsAny(text, "xX") {
		return 0, t.notNumber(column, *spec)
	}
	return x, nil
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// plainNumber is the fast path, for a number whose mark needs no thought. Up to 15 digits, one
// division rounds as strconv does.
func (t *Table) plainNumber(cell []byte) (x float64, plain bool) {
	var digits uint64
	markAt := -1
	for i, b := range cell {
		switch {
		case b-'0' <= 9:
			digits = digits*10 + uint64(b-'0')
		case markAt < 0 && b == '.' && t.isSurelyDecimal(point), markAt < 0 && b == ',' && t.isSurelyDecimal(comma):
			markAt = i
		case b == '-' || b == '+' || b == 'e' || b == 'E':
			return t.longNumber(cell)
		default:
			return 0, false
		}
	}
	switch {
	case len(cell) >= len(powersOfTen):
		return t.longNumber(cell)
	case markAt < 0:
		return float64(digits), len(cell) > 0
	}
	return float64(digits) / powersOfTen[len(cell)-1-markAt], len(cell) > 1
}

func (t *Table) longNumber(cell []byte) (x float64, plain bool) {
	for _, b := range cell {
		if b > '9' && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(string(cell), 64)
	return x, err == nil && t.isSurelyDecimal(point)
}

func (t *Table) isSurelyDecimal(mark int) bool {
	m := &t.marks
	return !m.grouping[mark] && (m.decimal[mark] || mark == point && !m.decimal[comma] && t.separator != ';')
}
