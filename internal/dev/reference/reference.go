// Package reference holds the networks that tests and validation run, and the tables that they
// compare with. testdata/README.md says how each table was made.
package reference

import (
	"cmp"
	"embed"
	"encoding/csv"
	"strconv"

	"github.com/mesosweep/mesosweep/solver/model"
)

//go:embed testdata/*.csv
var files embed.FS

// Row is one line of a table, by column name.
type Row map[string]string

// Table returns the rows of a table such as "neuron.csv". It panics if there is none.
func Table(name string) []Row {
	file, err := files.Open("testdata/" + name)
	if err != nil {
		panic(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		panic(err)
	}
	rows := make([]Row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = Row{}
		for j, field := range record {
			rows[i][records[0][j]] = field
		}
	}
	return rows
}

// Float returns a column's number, or 0 if it is empty or absent.
func (r Row) Float(column string) float64 {
	x, _ := strconv.ParseFloat(r[column], 64)
	return x
}

// Neuron returns the neuron that the row describes.
func (r Row) Neuron() model.Neuron {
	return model.Neuron{
		Kind: cmp.Or(model.Kind(r["neuron"]), model.LIF), Tau: r.Float("tau"), Threshold: r.Float("threshold"), Reset: r.Float("reset"),
		Refractory: r.Float("refractory"), VT: r.Float("vt"), Delta: r.Float("delta"),
	}
}
