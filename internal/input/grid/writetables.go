package grid

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/table"
)

// namesOf returns the names of the populations, or those of the regions.
func (g *Grid) namesOf(byPopulation bool) (names []string) {
	if !byPopulation {
		return g.regions
	}
	for _, p := range g.populations {
		names = append(names, p.name)
	}
	return names
}

// addTable writes a number of each part into a column or a matrix, and returns the name of its file.
func (w *blockWriter) addTable(name string, spec param.Spec, parts []*part, texts []string) (string, error) {
	names := w.namesOf(!w.repeatsPopulations)
	r := &regional{size: len(names), byPopulation: !w.repeatsPopulations}
	r.IsMatrix = parts[0].isBetween || r.byPopulation
	count := r.size
	if r.IsMatrix {
		count *= r.size
	}
	r.Values = make([]float64, count)
	isSet := make([]bool, count)
	for k, p := range parts {
		number, hasUnit := strings.CutSuffix(texts[k], spec.Unit)
		x, _ := strconv.ParseFloat(number, 64) // it is 0 where there is no text
		position := r.position(p)
		if position == noRegion || isSet[position] && r.Values[position] != x {
			return "", errUnlike
		}
		if r.Values[position], isSet[position] = x, true; hasUnit {
			r.Unit = spec.Unit
		}
	}
	return w.addFile(name, r.csv(names, r.Unit, r.byPopulation)), nil
}

func (w *blockWriter) addFile(name, text string) (file string) {
	isTaken := func(other string) bool { return strings.EqualFold(other, file) } // as some file systems see it
	stem := w.prefix + FolderName(pathSigns.Replace(name))
	file = stem + ".csv"
	for nth := 2; slices.ContainsFunc(slices.Collect(maps.Keys(w.tables)), isTaken); nth++ {
		file = fmt.Sprintf("%s-%d.csv", stem, nth)
	}
	w.tables[file] = text
	return file
}

// csv writes the unit into the heading, or into each cell, where a matrix of a projection's field needs it.
func (r *regional) csv(names []string, unit string, isInCells bool) string {
	var inHeading, inCell string
	if isInCells {
		inCell = unit
	} else if unit != "" {
		inHeading = " (" + unit + ")"
	}
	t := table.Table{Columns: []string{regionKey, "value" + inHeading}}
	if r.IsMatrix {
		t.Columns = append([]string{`to \ from` + inHeading}, names...)
	}
	width := len(t.Columns) - 1
	for i, name := range names {
		row := []table.Cell{table.Text(name)}
		for _, x := range r.Values[i*width:][:width] {
			row = append(row, table.Typed(param.Format(x)+inCell))
		}
		t.Add(row...)
	}
	var text strings.Builder
	_ = t.WriteCSV(&text) // a builder takes every write
	return text.String()
}
