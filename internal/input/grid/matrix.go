package grid

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Matrix is a table that gives a field of many projections. Its rows are targets and its columns sources.
type Matrix struct {
	Sources, Targets []string
	Cells            [][]string // by target and source, still as text
	RowOrigins       []string

	isCutShort bool // the file ends within a line, before each source has had its row
}

// parsedMatrix holds the value of each pair of a source and a target.
type parsedMatrix struct {
	cells map[[2]string]value
	empty map[[2]string]string // the line of each empty cell that stands for 0
}

var (
	matrixFile = regexp.MustCompile(`(?i)\.(csv|tsv|txt)(\.gz)?$`)
	// sourceCorner matches a top left cell which says that the rows are sources, as "from \ to" does.
	sourceCorner = regexp.MustCompile(`^(from|source|pre)`)
)

func namesMatrix(text string) bool { return matrixFile.MatchString(strings.TrimSpace(text)) }

// endsOfMatrices fills in the ends that a block leaves out, from its first matrix.
func (g *Grid) endsOfMatrices(b Block, from, to []string) (_, _ []string, err error) {
	takesSources, takesTargets := from == nil, to == nil
	for _, e := range b.Entries {
		if !namesMatrix(e.Text()) {
			continue
		}
		m, err := g.matrix(e, splitList(e.Text())[0])
		if err != nil {
			return nil, nil, err
		}
		if from == nil {
			from = m.Sources
		}
		if to == nil {
			to = m.Targets
		}
		if takesSources && len(m.Sources) > len(from) || takesTargets && len(m.Targets) > len(to) {
			err = e.Errorf("%s has more rows or columns than the projection's first matrix, which may be cut short: complete that, or give from and to", e.Text())
		} else if takesTargets && m.isCutShort {
			err = e.Errorf("%s has no row for %s and no end to its last line, so it may be cut short: complete it, or end that line", e.Text(), m.Sources[len(m.Targets)])
		}
		if err := g.unlessAccepted(err); err != nil {
			return nil, nil, err
		}
	}
	return from, to, nil
}

// checkCell refuses a matrix that has no value for a part.
func (b *builder) checkCell(p *part, a *assignment, v value) {
	pair := [2]string{p.from, p.to}
	_, found := v.matrix.cells[pair]
	switch emptyAt := v.matrix.empty[pair]; {
	case !found && p.from == "":
		b.fail(a.Errorf("%s is a matrix, which cannot serve the population %s: give it inside the projections", a.field, p.name))
	case !found:
		b.fail(a.Errorf("%s has no cell for the projection from %s to %s: the rows are targets, and the columns sources", v.text, p.from, p.to))
	case emptyAt != "" && b.isCountedByMatrix(p) && !slices.Contains(countFields, a.field):
		b.fail(b.unlessAccepted(param.Errorf("%s: the cell from %s to %s is empty, although they are connected: give its %s, which may be 0", emptyAt, p.from, p.to, a.field)))
	}
}

// isCountedByMatrix reports whether a matrix says, cell by cell, that the projection exists.
func (b *builder) isCountedByMatrix(p *part) bool {
	count := b.winner(p, countFields...)
	return count != nil && b.chosen[count.id].matrix != nil
}

// parseMatrices parses a list of files.
func (g *Grid) parseMatrices(a *assignment) error {
	for _, name := range splitList(a.Text()) {
		m, err := g.matrix(a.Entry, name)
		if err != nil {
			return err
		}
		parsed := &parsedMatrix{cells: map[[2]string]value{}, empty: map[[2]string]string{}}
		for row, target := range m.Targets {
			for column, source := range m.Sources {
				text := m.Cells[row][column]
				if text == "" && !slices.Contains(connectionFields, a.field) {
					continue
				}
				if text == "" {
					parsed.empty[[2]string{source, target}] = m.RowOrigins[row]
				}
				if namesMatrix(text) {
					return param.Errorf("%s: a cell of a matrix cannot name another file", m.RowOrigins[row])
				}
				if parsed.cells[[2]string{source, target}], err = g.parseCell(a, cmp.Or(text, "0"), m.RowOrigins[row]); err != nil {
					return err
				}
			}
		}
		a.values = append(a.values, value{text: filepath.Base(name), matrix: parsed})
	}
	return nil
}

// matrix reads a file that an entry names, once.
func (g *Grid) matrix(e Entry, name string) (m *Matrix, err error) {
	path := e.FilePath(name)
	if g.description.Matrices[path] == nil {
		spec, _ := specOf(e.Key)
		if m, err = g.readMatrix(path, spec); err != nil {
			return nil, err
		}
		g.description.Matrices[path] = m
	}
	return g.description.Matrices[path], nil
}

func (g *Grid) readMatrix(path string, spec param.Spec) (*Matrix, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t, err := f.Table(g.isPopulation)
	if err != nil {
		return nil, err
	}
	if !t.HasHeader || len(t.Columns) < 2 {
		return nil, t.Errorf("a matrix names the sources in its first row, and the targets in its first column")
	}
	// The names of the targets mostly come first, but sorting the columns moves them.
	names := 0
	if rows := t.Sample(); len(rows) > 0 {
		names = max(slices.IndexFunc(rows[0], g.isPopulation), 0)
	}
	// That has happened only if a source heads the first column, and none heads the column of names.
	if names >= len(t.Columns) || g.isPopulation(t.Columns[names].Name) || !g.isPopulation(t.Columns[0].Name) {
		names = 0
	}
	if corner := t.Columns[names]; sourceCorner.MatchString(corner.Key) {
		return nil, t.Errorf("%q says that the rows are sources: transpose the matrix, so that they are targets", corner.Name)
	}
	m := &Matrix{}
	var columns []int // of the sources
	for i, c := range t.Columns {
		if i == names || c.Name == "" || isRemark(c.Key) {
			continue
		}
		columns = append(columns, i)
		if m.Sources, err = g.appendName(m.Sources, t, c.Name); err != nil {
			return nil, err
		}
	}
	for t.Next() {
		if m.Targets, err = g.appendName(m.Targets, t, t.Text(names)); err != nil {
			return nil, err
		}
		cells, err := readCells(t, names, columns, spec)
		if err != nil {
			return nil, err
		}
		m.Cells, m.RowOrigins = append(m.Cells, cells), append(m.RowOrigins, t.At())
		m.isCutShort = t.IsCutShort() && len(m.Targets) < len(m.Sources) && slices.Equal(m.Targets, m.Sources[:len(m.Targets)])
	}
	if t.Err() == nil && len(m.Targets) == 0 {
		return nil, param.Errorf("%s has no rows", path)
	}
	return m, t.Err()
}

// readCells returns the current row's cells in the columns of the sources.
func readCells(t *textfile.Table, names int, columns []int, spec param.Spec) (cells []string, err error) {
	for i, c := range t.Columns {
		if _, err := strconv.ParseFloat(t.Text(i), 64); err == nil && c.Name == "" && i != names {
			return nil, t.Errorf("column %d holds a number, but names no source: name it, or delete it", i+1)
		}
	}
	cells = make([]string, len(columns))
	for i, column := range columns {
		if column >= t.GivenCells() {
			return nil, t.Errorf("the row of %s ends before its cell from %s: complete it, with 0 where there is no connection", t.Text(names), t.Columns[column].Name)
		}
		if cells[i], err = t.NumberText(column, spec); err != nil {
			return nil, err
		}
	}
	return cells, nil
}

func (g *Grid) isPopulation(name string) bool {
	return g.byName[name] != nil || slices.ContainsFunc(g.populations, func(p *part) bool { return strings.EqualFold(p.name, name) })
}

// appendName adds the name of a row or a column, as the network spells it.
func (g *Grid) appendName(names []string, t *textfile.Table, name string) ([]string, error) {
	name, _, err := g.findNamed(t.At(), name)
	if err == nil && slices.Contains(names, name) {
		err = t.Errorf("the matrix names %s twice", name)
	}
	return append(names, name), err
}
