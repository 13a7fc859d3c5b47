// Command connectome writes the matrices of examples/cortex.yaml and examples/ring.yaml into the folder that it is given.
// They are made up, and hold no measured data.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: go run ./internal/dev/connectome examples")
	}
	for name, text := range files() {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func files() map[string]string {
	names, weights, lengths := cortex()
	return map[string]string{
		"cortex-weights.csv":    csvOf(names, func(to, from int) float64 { return weights[to][from] }),
		"cortex-lengths_mm.csv": csvOf(names, func(to, from int) float64 { return lengths[to][from] }),
		"ring.csv":              ring(),
	}
}

func csvOf(names []string, cell func(to, from int) float64) string {
	var text strings.Builder
	text.WriteString(`to \ from,` + strings.Join(names, ",") + "\n")
	for to, name := range names {
		text.WriteString(name)
		for from := range names {
			text.WriteString("," + param.Format(cell(to, from)))
		}
		text.WriteString("\n")
	}
	return text.String()
}

func ring() string {
	const size = 100
	var names []string
	for i := range size {
		names = append(names, fmt.Sprintf("P%02d", i))
	}
	return csvOf(names, func(to, from int) float64 {
		if (to+1)%size == from || (from+1)%size == to {
			return 1
		}
		return 0
	})
}

const perHemisphere = 40

// centre spreads a hemisphere's regions evenly over half an ellipsoid of a human brain's size, in mm.
func centre(region int) [3]float64 {
	side, i := float64(2*(region/perHemisphere)-1), float64(region%perHemisphere)
	along := 1 - (2*i+1)/perHemisphere // from the front to the back
	_, turn := math.Modf(i * math.Phi)
	radius, angle := math.Sqrt(1-along*along), math.Pi*(0.05+0.9*turn)
	return [3]float64{side * (5 + 62*radius*math.Sin(angle)), 85 * along, 50 * radius * math.Cos(angle)}
}

// cortex returns symmetric weights that fall off exponentially with the length of a tract and scatter log-normally, as
// measured ones do. The hemispheres are joined weakly, but for the regions that mirror each other.
func cortex() (names []string, weights, lengths [2 * perHemisphere][2 * perHemisphere]float64) {
	const (
		detour     = 1.3  // a tract's length over the distance
		decay      = 24   // mm
		nearest    = 0.53 // the weight at a length of 0
		scatter    = 0.7  // of the weights' logarithms
		crossing   = 0.3  // the factor between the hemispheres
		homotopic  = 0.075
		detectable = 0.01
	)
	random := rand.New(rand.NewPCG(1, 2))
	for a := range weights {
		names = append(names, fmt.Sprintf("%c%02d", "LR"[a/perHemisphere], a%perHemisphere+1))
		for b := range a {
			from, to := centre(a), centre(b)
			length := detour * math.Hypot(math.Hypot(from[0]-to[0], from[1]-to[1]), from[2]-to[2])
			weight := nearest * math.Exp(-length/decay)
			if a-b == perHemisphere {
				weight = homotopic
			} else if a/perHemisphere != b/perHemisphere {
				weight *= crossing
			}
			if weight *= math.Exp(scatter * random.NormFloat64()); weight >= detectable {
				weights[a][b], lengths[a][b] = portable.Significant(weight, 2), math.Round(length)
				weights[b][a], lengths[b][a] = weights[a][b], lengths[a][b]
			}
		}
	}
	return names, weights, lengths
}
