package grid_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// BenchmarkLargeNetworks reads 250,000 projections from matrices over regions and over populations, and a sparse ring.
func BenchmarkLargeNetworks(b *testing.B) {
	b.Chdir(b.TempDir())
	random := rand.New(rand.NewPCG(1, 2))
	names := func(count int) (list []string) {
		for i := range count {
			list = append(list, fmt.Sprint("P", i))
		}
		return list
	}
	dense := func(int, int) float64 { return float64(1+random.IntN(1e6)) / 1e4 }
	files := map[string]string{
		"w.csv": matrixText(names(250), dense), "l.csv": matrixText(names(250), dense), "k.csv": matrixText(names(500), dense),
		"ring.csv": matrixText(names(1000), func(to, from int) float64 { return float64(max(0, 1-(to-from+999)%1000)) }),
		"regions.yaml": `
regions: w.csv
variables: {strength: w.csv, length: l.csv, coupling: 1}
populations: [E, I]
projections:
  - {from: [E, I], to: [E, I], k: 800, j: 0.04}
  - {from: [E, I], to: [E, I], between: regions, k: 2.5 * strength, j: coupling * 0.02mV, delay: length / 20}`,
		"alike.yaml": "{regions: 250, populations: [E, I], projections: [{from: '*', to: '*', k: 80, j: 0.1}, {from: '*', to: '*', between: regions, k: 5, j: 0.1}]}",
		"full.yaml":  "{populations: [" + strings.Join(names(500), ", ") + "], projections: [{k: k.csv, j: 0.01}]}",
		"ring.yaml":  "{regions: ring.csv, variables: {w: ring.csv}, populations: [E], projections: [{between: regions, k: 100 * w, j: 0.01}]}",
	}
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			b.Fatal(err)
		}
	}
	for _, name := range []string{"regions", "alike", "full", "ring"} {
		var n model.Network
		run := func(what string, once func()) {
			b.Run(name+"/"+what, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					once()
				}
			})
		}
		run("read", func() {
			c, _, err := tryCampaign("--engines sfp --config " + name + ".yaml")
			if err != nil {
				b.Fatal(err)
			}
			n = c.Points[0].Recipe.Network
		})
		run("validate", func() { _ = n.Validate() })
		run("interchangeable", func() { n.Interchangeable() })
		run("incoming", func() { synapse.Incoming(n) })
	}
}
