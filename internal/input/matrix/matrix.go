// Package matrix reads numbers that belong to regions: a matrix with targets in its rows, or a value for each
// region. They come as text, as a NumPy array, or in The Virtual Brain's archive. Every error is bad input (*param.Error).
package matrix

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Table is what a file holds. It is plain data that can be stored as JSON.
type Table struct {
	Height, Width int       // a list of names has no width
	Rows, Columns []string  `json:",omitempty"` // their names, if the file gives them
	Corner        string    `json:",omitempty"` // the heading of the rows' names
	Values        []float64 // row by row
	Missing       []int     `json:",omitempty"` // the positions of the cells without a number
}

func (t *Table) add(x float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		t.Missing, x = append(t.Missing, len(t.Values)), 0
	}
	t.Values = append(t.Values, x)
}

// Field is a table's numbers in the order of a network's regions. A missing one is NaN.
type Field struct {
	Values   []float64 // by region, or by target and then by source
	IsMatrix bool
	Unit     string // if a heading names one
}

// Numbered returns the names of regions that have no others: R1, R2 and so on.
func Numbered(count int) []string { return numbering("R", 1, count) }

func numbering(prefix string, first, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = prefix + strconv.Itoa(first+i)
	}
	return names
}

// areNames tells names from the numbers that pandas and R write in their absence.
func areNames(labels []string) bool {
	return len(labels) > 0 && !slices.Equal(labels, numbering("", 0, len(labels))) && !slices.Equal(labels, numbering("", 1, len(labels)))
}

// Regions returns the regions that a table, read from the given path, names or counts.
func (t *Table) Regions(path string) ([]string, error) {
	isSquare := t.Height == t.Width
	switch {
	case areNames(t.Rows):
		if !isSquare && slices.Contains(t.Columns, t.Rows[0]) {
			return nil, t.notSquare(path)
		}
		return t.Rows, nil
	case areNames(t.Columns) && t.Width > 1 && (t.Rows == nil || !slices.Equal(t.Columns, numbering("V", 1, t.Width))) && (isSquare || t.Height == 1):
		return t.Columns, nil
	case !isSquare && min(t.Height, t.Width) > 1:
		return nil, t.notSquare(path)
	}
	return Numbered(max(t.Height, t.Width)), nil
}

func (t *Table) notSquare(path string) error {
	return param.Errorf("%s has %d rows and %d columns of numbers: a matrix has as many of each, and other tables have a column of names", path, t.Height, t.Width)
}

// sourceCorner matches a top left cell which says that the rows are sources, as "from \ to" does.
var sourceCorner = regexp.MustCompile(`^(from|source|pre)`)

// CheckCorner refuses the top left cell of a matrix that is the wrong way round.
func CheckCorner(corner string) error {
	if sourceCorner.MatchString(textfile.Key(corner)) {
		return param.Errorf("%q says that the rows are sources: transpose the matrix, so that they are targets", corner)
	}
	return nil
}

// Over puts the numbers into the order of the given regions. A table with names may hold further ones.
// Of several columns that are no matrix, it takes the one with the given heading.
func (t *Table) Over(path string, regions []string, heading string) (f Field, err error) {
	column := slices.IndexFunc(t.Columns, func(name string) bool {
		key, _ := textfile.SplitUnit(name)
		return key == textfile.Key(heading) && !slices.Contains(regions, name)
	})
	rows, columns := []int{0}, []int{max(column, 0)}
	switch {
	case t.Width == 0:
		return f, param.Errorf("%s holds no numbers", path)
	case t.Width == 1 || column >= 0:
		rows, err = positions(path, "row", t.Rows, t.Height, regions)
		if t.Columns != nil && !slices.Contains(regions, t.Columns[columns[0]]) {
			f.Unit = unitIn(t.Columns[columns[0]])
		}
	case t.Height == 1 && !slices.ContainsFunc(t.Rows, func(name string) bool { return slices.Contains(t.Columns, name) }):
		columns, err = positions(path, "column", t.Columns, t.Width, regions)
	default:
		f.IsMatrix, f.Unit = true, unitIn(t.Corner)
		rows, columns, err = t.matrixPositions(path, regions, heading)
	}
	if err != nil {
		return f, err
	}
	values := slices.Clone(t.Values)
	for _, position := range t.Missing {
		values[position] = math.NaN()
	}
	f.Values = make([]float64, 0, len(rows)*len(columns))
	for _, row := range rows {
		for _, column := range columns {
			f.Values = append(f.Values, values[row*t.Width+column])
		}
	}
	return f, nil
}

func unitIn(heading string) string {
	_, unit := textfile.SplitUnit(heading)
	if parts := bracketed.FindStringSubmatch(heading); parts != nil {
		unit = parts[1] // nA and uS need their letter case
	}
	if !param.IsUnit(unit) {
		return ""
	}
	return unit
}

var bracketed = regexp.MustCompile(`[(\[](\pL+)[)\]]$`)

func (t *Table) matrixPositions(path string, regions []string, heading string) (rows, columns []int, err error) {
	if err := CheckCorner(t.Corner); err != nil {
		return nil, nil, param.Errorf("%s: %v", path, err)
	}
	rowNames, columnNames := t.Rows, t.Columns
	// V1, V2 and so on are R's way of having no names, unless they are those of the regions.
	isLacking := func(region string) bool { return !slices.Contains(columnNames, region) }
	if !areNames(rowNames) && slices.Equal(columnNames, numbering("V", 1, t.Width)) && (rowNames != nil || slices.ContainsFunc(regions, isLacking)) {
		columnNames = nil
	}
	isRegion := func(name string) bool {
		return slices.ContainsFunc(regions, func(region string) bool { return strings.EqualFold(region, name) })
	}
	switch isSquare := t.Height == t.Width; {
	case !isSquare && areNames(columnNames) && !slices.ContainsFunc(columnNames, isRegion):
		return nil, nil, param.Errorf("%s has the columns %.100s, of which none is named %s: rename one, or keep only that", path, strings.Join(columnNames, ", "), heading)
	case !isSquare && (!areNames(rowNames) || !areNames(columnNames)):
		return nil, nil, t.notSquare(path)
	// One side's names hold for the other too.
	case areNames(rowNames) && !areNames(columnNames), columnNames == nil:
		columnNames = rowNames
	case areNames(columnNames) && !areNames(rowNames), rowNames == nil:
		rowNames = columnNames
	}
	rows, rowErr := positions(path, "row", rowNames, t.Height, regions)
	columns, columnErr := positions(path, "column", columnNames, t.Width, regions)
	return rows, columns, cmp.Or(rowErr, columnErr)
}

// positions finds each region among the rows or the columns: by its name as written, then in any letter
// case and, if they have no names, by its own position.
func positions(path, what string, labels []string, count int, regions []string) ([]int, error) {
	exact, folded := map[string]int{}, map[string][]int{}
	for i, label := range labels {
		exact[label], folded[strings.ToLower(label)] = i, append(folded[strings.ToLower(label)], i)
	}
	found, lacking := make([]int, len(regions)), ""
	for i, region := range regions {
		if position, isExact := exact[region]; isExact {
			found[i] = position
		} else if alike := folded[strings.ToLower(region)]; len(alike) == 1 && !slices.Contains(regions, labels[alike[0]]) {
			found[i] = alike[0]
		} else {
			lacking = cmp.Or(lacking, region)
		}
	}
	switch {
	case lacking == "":
		return found, nil
	case areNames(labels):
		return nil, param.Errorf("%s has no %s for %s: its names begin with %.60q, and must be those of the network", path, what, lacking, labels[0])
	case count != len(regions):
		return nil, param.Errorf("%s has %d %ss without names, and the network needs %d", path, count, what, len(regions))
	}
	for i := range found {
		found[i] = i
	}
	return found, nil
}
