package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A small campaign's points are all on the page. A large one's are drawn all the same, but packed
// in compressed blocks that the page's script opens when a point is asked for.
const (
	pageBudget = 9_000_000 // bytes
	maxInline  = 24        // populations, over all points
	maxDrawn   = 1500      // points with figures
	blockSize  = 8         // of those
)

type pointsView struct {
	Inline template.HTML
	Blocks []block
}

// block holds the sections of the points from First, counted from 1, to the next block's.
type block struct {
	First int
	Data  template.HTML
}

func isInline(c Report) bool {
	return len(c.Points) == 1 || len(c.Points)*max(len(populationsOf(c.Points)), 1) <= maxInline
}

// PointsAtOnce returns how many points' curves a report holds at a time: fewer of a large network.
func PointsAtOnce(r model.Recipe) int {
	const maxValues = 4 << 20
	if len(r.Network.Populations) <= sweep.ManyPopulations {
		return blockSize
	}
	return min(max(maxValues/max(sweep.CurveValues(r), 1), 1), blockSize)
}

// drawPoints renders every point within about the budget, in bytes, lowering the detail as needed.
func drawPoints(c Report, budget int) (pointsView, error) {
	drawn, left := chooseDrawn(c)
	inline := isInline(c)
	var view pointsView
	level, size := 0, blockSize
	if len(c.Points) > 0 {
		size = PointsAtOnce(c.Points[0].Recipe)
	}
	for from := 0; from < len(c.Points); {
		to, withFigures := nextBlock(drawn, from, size)
		curves, err := loadCurves(c, withFigures)
		if err != nil {
			return view, err
		}
		var data []byte
		for ; ; level++ { // until the block fits
			var sections bytes.Buffer
			for i := from; i < to; i++ {
				if err := templates().ExecuteTemplate(&sections, "point", c.viewOf(i, curves[i], detailLevels[level])); err != nil {
					return view, err
				}
			}
			if data = sections.Bytes(); !inline {
				data = gzipBase64(data)
			}
			// A block may take a little more than its share: later ones make up for it.
			allowed := budget * len(curves) / max(left, 1)
			if len(data) <= allowed+min(allowed/8, budget-allowed) || len(curves) == 0 || level == len(detailLevels)-1 {
				break
			}
		}
		if inline {
			view.Inline += template.HTML(data)
		} else {
			view.Blocks = append(view.Blocks, block{from + 1, template.HTML(data)})
		}
		from, budget, left = to, budget-len(data), left-len(curves)
	}
	return view, nil
}

// nextBlock returns where the block that begins at a point ends, and those of its points that are drawn.
func nextBlock(drawn []bool, from, size int) (to int, withFigures []int) {
	for to = from; to < min(len(drawn), from+32*blockSize); to++ {
		if drawn[to] {
			if len(withFigures) == size {
				break
			}
			withFigures = append(withFigures, to)
		}
	}
	return to, withFigures
}

// loadCurves reads the curves of the points all at once, which hides a store's latency.
func loadCurves(c Report, points []int) (map[int]*sweep.Curves, error) {
	var loading errgroup.Group
	byPoint := map[int]*sweep.Curves{}
	for _, point := range points {
		curves := new(sweep.Curves)
		byPoint[point] = curves
		loading.Go(func() (err error) {
			if *curves, err = c.Curves(point); err != nil {
				return fmt.Errorf("curves of %s: %w", c.Points[point].Label, err)
			}
			return nil
		})
	}
	return byPoint, loading.Wait()
}

// chooseDrawn picks the points whose curves are loaded: all that have them or, of too many, an
// even sample in which those that differ get up to half of the places.
func chooseDrawn(c Report) (drawn []bool, count int) {
	var differing, others []int
	for i := range c.Points {
		switch p := c.Points[i]; {
		case c.Curves == nil || statusOf(p) != sweep.Done:
		case outcomeOf(p) == sweep.Differ:
			differing = append(differing, i)
		default:
			others = append(others, i)
		}
	}
	if len(differing)+len(others) > maxDrawn {
		const places = maxDrawn / 3
		differing = evenSample(differing, max(places/2, places-len(others)))
		others = evenSample(others, places-len(differing))
	}
	drawn = make([]bool, len(c.Points))
	for _, i := range slices.Concat(differing, others) {
		drawn[i] = true
	}
	return drawn, len(differing) + len(others)
}

func evenSample(list []int, count int) []int {
	sample := make([]int, min(count, len(list)))
	for i := range sample {
		sample[i] = list[i*len(list)/len(sample)]
	}
	return sample
}

func gzipBase64(data []byte) []byte {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	_, _ = zipper.Write(data) // a buffer takes everything
	_ = zipper.Close()
	return base64.StdEncoding.AppendEncode(nil, packed.Bytes())
}
