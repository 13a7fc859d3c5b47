package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
)

// region is connected cells of a map, each as its column and row.
type region [][2]int

// isSpeck reports whether a region is so small that it may be no more than a ragged edge of another.
func (r region) isSpeck() bool { return len(r) < phasePixels*phasePixels/500 }

// unstableRegions leaves out the specks, unless one has a rhythm that no other region has.
func unstableRegions(heat *figure.Heat) []region {
	all := regionsOf(heat, func(growth float64) bool { return growth > 0 })
	named := slices.DeleteFunc(slices.Clone(all), region.isSpeck)
	for _, r := range all {
		similar := func(other region) bool {
			a, b := r.frequency(heat), other.frequency(heat)
			return max(a, b) <= 3*min(a, b)
		}
		if !slices.ContainsFunc(named, similar) {
			named = append(named, r)
		}
	}
	return named
}

// regionsOf returns the regions whose Level has the property.
func regionsOf(heat *figure.Heat, property func(level float64) bool) (regions []region) {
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
		for i := 0; i < len(grown); i++ { // a flood fill
			for neighbour := range 9 {
				visit(grown[i][0]+neighbour/3-1, grown[i][1]+neighbour%3-1)
			}
		}
		if len(grown) > 0 {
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
	distance := func(cell [2]int) float64 { return math.Hypot(float64(cell[0])-centre[0], float64(cell[1])-centre[1]) }
	middle := slices.MinFunc(r, func(a, b [2]int) int { return cmp.Compare(distance(a), distance(b)) })
	if rows := phasePixels / 24; len(r) < phasePixels*phasePixels/50 && middle[1]+rows < phasePixels {
		middle[1] += rows // above a region that it would hide
	}
	return figure.Note{X: heat.X[middle[0]], Y: heat.Y[middle[1]], Text: text}
}
