package grid

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/matrix"
	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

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
	if err := matrix.CheckCorner(t.Columns[names].Name); err != nil {
		return nil, t.Errorf("%v", err)
	}
	m := &Matrix{}
	var columns []int // of the sources
	for i, c := range t.Columns {
		if i == names || c.Name == "" || textfile.IsRemark(c.Key) {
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
		if c.Name != "" || i == names {
			continue
		}
		if _, err := strconv.ParseFloat(t.Text(i), 64); err == nil {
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

// isPopulation reports whether a name, in any letter case, stands for a population or for its like in each region.
func (g *Grid) isPopulation(name string) bool {
	return slices.ContainsFunc(g.spellings[strings.ToLower(name)], func(spelt string) bool {
		named := g.groups[spelt]
		return named.isEverywhere || named.members[0].name == spelt
	})
}

// appendName adds the name of a row or a column, as the network spells it.
func (g *Grid) appendName(names []string, t *textfile.Table, name string) ([]string, error) {
	name, _, err := g.findNamed(t.At(), name)
	if err == nil && name != wildcard && !g.isPopulation(name) {
		err = t.Errorf("%s is a region, and this matrix is one of populations", name)
	} else if err == nil && slices.Contains(names, name) {
		err = t.Errorf("the matrix names %s twice", name)
	}
	return append(names, name), err
}
