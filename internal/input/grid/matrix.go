package grid

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Matrix is a table that gives a field of many projections. Its rows are targets and its columns sources.
type Matrix struct {
	Sources, Targets []string
	Cells            [][]string // by target and source, still as text
	RowOrigins       []string
}

// parsedMatrix holds the value of each pair of a source and a target.
type parsedMatrix struct{ cells map[[2]string]value }

var (
	matrixFile = regexp.MustCompile(`(?i)\.(csv|tsv|txt)(\.gz)?$`)
	// sourceCorner matches a top left cell which says that the rows are sources, as "from \ to" does.
	sourceCorner = regexp.MustCompile(`^(from|source|pre)`)
)

func namesMatrix(text string) bool { return matrixFile.MatchString(strings.TrimSpace(text)) }

// zeroIfEmpty lists the fields in whose matrix an empty cell means that there is no connection.
var zeroIfEmpty = []string{param.K.Name, param.P.Name, param.KJ.Name, param.J.Name, param.PSP.Name, param.Conductance.Name}

// parseMatrices parses a list of files.
func (g *Grid) parseMatrices(a *assignment) error {
	for _, name := range splitList(a.Text()) {
		m, err := g.matrix(a.Entry, name)
		if err != nil {
			return err
		}
		parsed := &parsedMatrix{cells: map[[2]string]value{}}
		for row, target := range m.Targets {
			for column, source := range m.Sources {
				text := m.Cells[row][column]
				if text == "" && !slices.Contains(zeroIfEmpty, a.field) {
					continue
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
	t, err := f.Table(func(name string) bool {
		return slices.ContainsFunc(g.populations, func(p *part) bool { return strings.EqualFold(p.name, name) })
	})
	if err != nil {
		return nil, err
	}
	if !t.HasHeader || len(t.Columns) < 2 {
		return nil, t.Errorf("a matrix names the sources in its first row, and the targets in its first column")
	}
	if corner := t.Columns[0]; sourceCorner.MatchString(corner.Key) {
		return nil, t.Errorf("%q says that the rows are sources: transpose the matrix, so that they are targets", corner.Name)
	}
	m := &Matrix{}
	for _, c := range t.Columns[1:] {
		if (c.Name == "" || isRemark(c.Key)) && len(m.Sources) > 0 { // notes and empty columns may follow the last source
			break
		}
		if m.Sources, err = g.appendName(m.Sources, t, c.Name); err != nil {
			return nil, err
		}
	}
	for t.Next() {
		if m.Targets, err = g.appendName(m.Targets, t, t.Text(0)); err != nil {
			return nil, err
		}
		cells := make([]string, len(m.Sources))
		for i := range cells {
			if cells[i], err = t.NumberText(i+1, spec); err != nil {
				return nil, err
			}
		}
		m.Cells, m.RowOrigins = append(m.Cells, cells), append(m.RowOrigins, t.At())
	}
	if t.Err() == nil && len(m.Targets) == 0 {
		return nil, param.Errorf("%s has no rows", path)
	}
	return m, t.Err()
}

// appendName adds the name of a row or a column, as the network spells it.
func (g *Grid) appendName(names []string, t *textfile.Table, name string) ([]string, error) {
	name, _, err := g.findNamed(t.At(), name)
	if err == nil && slices.Contains(names, name) {
		err = t.Errorf("the matrix names %s twice", name)
	}
	return append(names, name), err
}
