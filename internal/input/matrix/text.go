package matrix

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

var (
	cellSpec = param.Spec{Name: "the cell", Min: -1e15, Max: 1e15}
	// looksNumeric also matches a number with a unit or a typing error, which must not pass for a name.
	looksNumeric = regexp.MustCompile(`^[-+(]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?[%)]?$|^[-+]?\d*[.,]\d`).MatchString
	// holdsCells matches a line that has been split in the wrong way.
	holdsCells = regexp.MustCompile(`[,;|\t]| [-+]?\d*\.\d`).MatchString
	// isNameHeading matches the Key of a column of names.
	isNameHeading = regexp.MustCompile(`^(?:(?:region|area|roi|node)s?-?)?(?:name|label|id|index)?s?$`).MatchString
)

func isMissing(cell string) bool {
	return cell == "" || len(cell) <= 4 && slices.Contains([]string{"nan", "na", "n/a", "#n/a", "inf"}, strings.ToLower(cell))
}

func isWord(cell string) bool { return !isMissing(cell) && !looksNumeric(cell) }

// parseText does not know which names to expect. So it first takes any line of words that fits the rows
// for the header, and then, in case that was a title, only the line above the first numbers.
func parseText(path string, data []byte) (*Table, error) {
	t, err := parseTable(path, data, func(name string) bool { return isWord(name) && !holdsCells(name) })
	if err != nil {
		if t, otherErr := parseTable(path, data, func(string) bool { return false }); otherErr == nil {
			return t, nil
		}
	}
	return t, err
}

func parseTable(path string, data []byte, isName func(string) bool) (*Table, error) {
	source, err := textfile.FromReader(path, bytes.NewReader(data)).Table(isName)
	if err != nil {
		return nil, err
	}
	if len(source.Columns) > 1 {
		source.AllowRagged()
	}
	header, sample := headerOf(source)
	if !slices.ContainsFunc(sample, func(row []string) bool { return slices.ContainsFunc(row, looksNumeric) }) {
		return parseNames(path, data)
	}
	l, err := layoutOf(source, header, sample)
	if err != nil {
		return nil, err
	}
	t, err := l.read(source)
	if err != nil {
		return nil, err
	}
	t.findNumberedHeader()
	if max(t.Height, t.Width) > param.MaxPopulations {
		return nil, tooMany(path)
	}
	return t, cmp.Or(checkNames(path, t.Rows), checkNames(path, t.Columns))
}

// headerOf returns the header, or nil, and the first rows. It looks again where numbers stand among words, since
// the areas 2 and 46 are named so, and a first row may have a name.
func headerOf(source *textfile.Table) (header []string, sample [][]string) {
	for _, c := range source.Columns {
		if _, own := textfile.SplitUnit(c.Name); c.Unit != own { // a row of units has given it
			c.Name += " (" + c.Unit + ")"
		}
		header = append(header, c.Name)
	}
	if source.HasHeader && (header[0] == "" || !slices.ContainsFunc(header[1:], looksNumeric)) {
		return header, source.Sample()
	}
	if source.HasHeader {
		source.UnreadHeader()
	}
	if sample = source.Sample(); len(sample) < 2 {
		return nil, sample
	}
	for i, cell := range sample[0] {
		if i > 0 && i < len(sample[1]) && isWord(cell) && !isWord(sample[1][i]) && source.Next() {
			header = header[:0]
			for column := range sample[0] {
				header = append(header, source.Text(column))
			}
			return header, sample[1:]
		}
	}
	return nil, sample
}

// layout is the role of each column of a text.
type layout struct {
	header  []string // nil if there is none
	names   int      // the column that names the rows, or −1
	numbers []int
	width   int
}

func layoutOf(source *textfile.Table, header []string, sample [][]string) (layout, error) {
	l := layout{header: header, names: -1}
	for _, row := range sample {
		l.width = max(l.width, len(row))
	}
	at := func(row, column int) string { return slices.Concat(sample[row], make([]string, column+1))[column] }
	last, hasWords := len(sample)-1, false
	switch extra := len(header) - l.width; {
	case header == nil, extra == 0:
	case extra == -1 && isWord(at(0, 0)): // R writes no heading above the rows' names
		l.header = slices.Concat([]string{""}, header)
	case extra == 2 && header[1] == `\`: // blanks have split "to \ from"
		l.header = slices.Concat([]string{strings.Join(header[:3], " ")}, header[3:])
	case extra > 0 && textfile.IsRemark(textfile.Key(header[len(header)-1])):
		l.header = header[:l.width]
	default:
		return l, source.Errorf("the header has %d cells, but the rows have %d", len(header), l.width)
	}
	// A first row of whole numbers, below which the first column repeats one, numbers the columns.
	isNumbered := last > 0 && len(sample[0]) > 1 && !looksNumeric(at(0, 0)) && at(1, 1) != "" && slices.Contains(sample[0][1:], at(1, 0)) && !strings.ContainsAny(strings.Join(sample[0][1:], ""), ".,")
	for i := range l.width {
		heading := textfile.Column{Name: "values", Key: "values"}
		if l.header != nil {
			heading = textfile.Column{Name: l.header[i], Key: textfile.Key(l.header[i])}
		}
		var words, filled int
		for _, row := range sample {
			if i < len(row) && row[i] != "" {
				if filled++; isWord(row[i]) {
					words++
				}
			}
		}
		// Some names may be numbers, and a damaged number is a word.
		holdsWords := 2*words > len(sample) || words > 0 && i == 0 && l.header != nil
		switch {
		case filled == 0 && (l.header == nil || heading.IsIndex()):
		case textfile.IsRemark(heading.Key):
		case holdsWords && !hasWords: // it wins over a column that only counts the rows
			l.names, hasWords = i, true
		case holdsWords && (l.header == nil || slices.Contains([]string{"to", "target", "post", "source", "from", "pre"}, heading.Key)):
			return l, source.Errorf("columns %d and %d both hold names: write a list of connections as a matrix, with targets in its rows", l.names+1, i+1)
		case holdsWords: // it describes the regions, as their hemisphere does
		case i == 0 && l.width > 1 && (heading.IsIndex() || isNameHeading(heading.Key) || strings.Contains(heading.Key, "from")):
			l.names = 0
		case i == 0 && l.header == nil && isNumbered:
			l.names = 0
		default:
			l.numbers = append(l.numbers, i)
		}
	}
	switch {
	case len(l.numbers) == 0:
		return l, source.Errorf("no column holds only numbers")
	case len(l.numbers) > param.MaxPopulations:
		return l, tooMany(source.Path)
	}
	return l, nil
}

func (l layout) read(source *textfile.Table) (*Table, error) {
	t := &Table{Width: len(l.numbers)}
	if l.header != nil {
		for _, i := range l.numbers {
			t.Columns = append(t.Columns, l.header[i])
		}
		if l.names >= 0 {
			t.Corner = l.header[l.names]
		}
	}
	needed := slices.Max(append([]int{l.names}, l.numbers...)) + 1
	for ; source.Next(); t.Height++ {
		if t.Height > param.MaxPopulations { // the first may prove to be the header
			return nil, tooMany(source.At())
		}
		if source.GivenCells() < needed {
			return nil, source.Errorf("the row ends after %d of %d cells: complete it, with 0 where there is no connection", source.GivenCells(), needed)
		}
		for i := l.width; i < source.Width(); i++ {
			if looksNumeric(source.Text(i)) {
				return nil, source.Errorf("the row has %d cells, but those above have %d", source.Width(), l.width)
			}
		}
		if l.names >= 0 {
			t.Rows = append(t.Rows, source.Text(l.names))
		}
		for _, i := range l.numbers {
			x, err := source.Number(i, &cellSpec)
			if err != nil && !isMissing(source.Text(i)) {
				return nil, err
			} else if err != nil {
				x = math.NaN()
			}
			t.add(x)
		}
	}
	return t, source.Err()
}

// findNumberedHeader handles columns that are numbered and not named, whose header reads like a row.
func (t *Table) findNumberedHeader() {
	if t.Columns != nil || t.Width < 2 || t.Height != t.Width+1 {
		return
	}
	first := make([]string, t.Width)
	for i := range first {
		first[i] = param.Format(t.Values[i])
	}
	switch {
	case t.Rows != nil && slices.Equal(slices.Sorted(slices.Values(first)), slices.Sorted(slices.Values(t.Rows[1:]))):
		t.Corner, t.Rows = t.Rows[0], t.Rows[1:]
	case t.Rows != nil || areNames(first):
		return
	}
	t.Columns, t.Values, t.Height = first, t.Values[t.Width:], t.Width
	t.Missing = slices.DeleteFunc(t.Missing, func(position int) bool { return position < t.Width })
	for i := range t.Missing {
		t.Missing[i] -= t.Width
	}
}
