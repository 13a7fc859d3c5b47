package grid

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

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
	sources, targets map[string]int
	cells            []*cell // by target and then by source; nil where there is no value
	hasFormula       bool
}

type cell struct {
	value
	emptyAt string // the line of an empty cell that stands for 0
}

var noCell = &cell{}

// cell finds a projection by the names of its ends, or by those under which they are repeated in each region.
func (m *parsedMatrix) cell(p *part) *cell {
	if p.from == nil {
		return noCell
	}
	find := func(positions map[string]int, end *part) (position int, found bool) {
		if position, found = positions[end.name]; !found {
			position, found = positions[end.listedAs]
		}
		return position, found
	}
	column, hasSource := find(m.sources, p.from)
	row, hasTarget := find(m.targets, p.to)
	if !hasSource || !hasTarget {
		return noCell
	}
	return cmp.Or(m.cells[row*len(m.sources)+column], noCell)
}

var matrixFile = regexp.MustCompile(`(?i)\.(csv|tsv|txt)(\.gz)?$`)

func namesMatrix(text string) bool { return matrixFile.MatchString(strings.TrimSpace(text)) }

// parseFiles parses a field that names files: matrices that name populations, whose cells may hold units and
// expressions, or else plain numbers for regions.
func (g *Grid) parseFiles(a *assignment) error {
	mayNamePopulations := a.spec.Owner&param.Projection != 0 && namesMatrix(a.Text())
	if mayNamePopulations && len(g.regions) == 0 {
		return g.parseMatrices(a)
	}
	values, err := g.parseRegional(a)
	for _, v := range values {
		err = cmp.Or(err, v.regional.misfit)
	}
	if mayNamePopulations && (err != nil || values[0].regional.byPopulation) {
		// Its own error says more where the file has been read as such a matrix.
		if matrixErr := g.parseMatrices(a); matrixErr == nil || g.description.Matrices[a.FilePath(splitList(a.Text())[0])] != nil {
			return matrixErr
		}
	}
	a.values = values
	return err
}

// endsOfMatrices fills in the ends that a block leaves out, from its first matrix.
func (g *Grid) endsOfMatrices(b Block, from, to []string) (_, _ []string, err error) {
	takesSources, takesTargets := from == nil, to == nil
	for _, e := range b.Entries {
		if !namesMatrix(e.Text()) {
			continue
		}
		m, err := g.matrix(e, splitList(e.Text())[0])
		if err != nil && len(g.regions) > 0 && (!takesSources && !takesTargets || b.Between) {
			continue // it may be one of regions
		} else if err != nil {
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
	switch c := v.matrix.cell(p); {
	case p.from == nil:
		b.fail(a.Errorf("%s is a matrix, which cannot serve the population %s: give it inside the projections", a.field, p.name))
	case c == noCell:
		b.fail(a.Errorf("%s has no cell for the projection from %s to %s: the rows are targets, and the columns sources", v.text, p.from.name, p.to.name))
	case c.emptyAt != "" && b.isCountedByMatrix(p) && !slices.Contains(countFields, a.field):
		b.fail(b.unlessAccepted(param.Errorf("%s: the cell from %s to %s is empty, although they are connected: give its %s, which may be 0", c.emptyAt, p.from.name, p.to.name, a.field)))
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
		parsed, err := g.parseMatrix(a, m)
		if err != nil {
			return err
		}
		a.values = append(a.values, value{text: filepath.Base(name), matrix: parsed})
	}
	return nil
}

func (g *Grid) parseMatrix(a *assignment, m *Matrix) (*parsedMatrix, error) {
	parsed := &parsedMatrix{sources: positionsOf(m.Sources), targets: positionsOf(m.Targets)}
	known := map[string]*cell{}
	for row, texts := range m.Cells {
		for _, text := range texts {
			c := known[text]
			if c == nil && (text != "" || slices.Contains(connectionFields, a.field)) {
				v, isPlain := a.plainNumber(text)
				var err error
				if !isPlain && namesTable(text) {
					return nil, param.Errorf("%s: a cell of a matrix cannot name another file", m.RowOrigins[row])
				} else if !isPlain {
					v, err = g.parseCell(a, cmp.Or(text, "0"), m.RowOrigins[row])
				}
				if err != nil {
					return nil, err
				}
				c, parsed.hasFormula = &cell{value: v}, parsed.hasFormula || v.formula != nil
				if known[text] = c; text == "" {
					c.emptyAt = m.RowOrigins[row]
				}
			}
			parsed.cells = append(parsed.cells, c)
		}
		delete(known, "") // the next row has another line
	}
	return parsed, nil
}

func positionsOf(names []string) map[string]int {
	positions := make(map[string]int, len(names))
	for i, name := range names {
		positions[name] = i
	}
	return positions
}
