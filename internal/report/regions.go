package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
)

// region is connected cells of a map, each as its column and row.
type region [][2]int

// regionsOf returns the regions whose Level has the property, but for specks too small to name.
func regionsOf(heat *figure.Heat, property func(level float64) bool) (regions []region) {
	const minCells = phasePixels * phasePixels / 500
	var seen [phasePixels][phasePixels]bool
	var grown region
	visit := func(column, row int) {
		if min(column, row) >= 0 && max(column, row) < phasePixels && !seen[row][column] && property(heat.Level[row][column]) {
			seen[row][column], grown = true, append(grown, [2]int{column, row})
		}
	}
	for cell := range phasePixels * phasePixels {
		grown = nil
		visit(cell/phasePixels, cell%phasePixels)
		for i := 0; i < len(grown); i++ {
			for neighbour := range 9 {
				visit(grown[i][0]+neighbour/3-1, grown[i][1]+neighbour%3-1)
			}
		}
		if len(grown) >= minCells {
			regions = append(regions, grown)
		}
	}
	return regions
}

// frequency returns the region's median.
func (r region) frequency(heat *figure.Heat) float64 {
	var all []float64
	for _, cell := range r {
		all = append(all, heat.Z[cell[1]][cell[0]])
	}
	slices.Sort(all)
	return all[len(all)/2]
}

// note puts a text at the region's cell that is nearest to its centre.
func (r region) note(heat *figure.Heat, text string) figure.Note {
	var centre [2]float64
	for _, cell := range r {
		centre[0] += float64(cell[0]) / float64(len(r))
		centre[1] += float64(cell[1]) / float64(len(r))
	}
	away := func(cell [2]int) float64 { return math.Hypot(float64(cell[0])-centre[0], float64(cell[1])-centre[1]) }
	middle := slices.MinFunc(r, func(a, b [2]int) int { return cmp.Compare(away(a), away(b)) })
	if rows := phasePixels / 24; len(r) < phasePixels*phasePixels/50 && middle[1]+rows < phasePixels {
		middle[1] += rows // above a region that it would hide
	}
	return figure.Note{X: heat.X[middle[0]], Y: heat.Y[middle[1]], Text: text}
}
