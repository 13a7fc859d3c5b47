package kernel

import "math"

// Poisson draws Poisson variates by inverting their distribution: a count is minCount plus the number
// of thresholds that a random int32 exceeds. The zero value has a mean of zero.
type Poisson struct {
	mean       float64
	minCount   uint32
	thresholds []int32   // rising
	cumulative []float64 // scratch space of SetMean: the distribution function, not normalised
	// tree holds the first thresholds for a binary search in vectors: level l has every 2⁴⁻ˡ-th of them.
	tree [treeLevels][Lanes]int32
	// guide holds how many thresholds a number surely exceeds, by its top byte. It is valid if guided.
	guide  [256]uint32
	guided bool
}

const (
	treeLevels = 4
	treeSize   = 1<<treeLevels - 1
)

// SetMean allocates only if the distribution is wider than any before.
func (p *Poisson) SetMean(mean float64) {
	if mean == p.mean {
		return
	}
	halfWidth := 7*math.Sqrt(mean) + 10 // what lies beyond is below the resolution of 32 bits
	p.mean, p.minCount, p.guided = mean, uint32(max(mean-halfWidth, 0)), false
	p.cumulative, p.thresholds = p.cumulative[:0], p.thresholds[:0]
	total := 0.0
	for k, weight := float64(p.minCount), 1.0; k <= mean+halfWidth; k++ {
		total += weight
		p.cumulative = append(p.cumulative, total)
		weight = float64(weight * (mean / (k + 1)))
	}
	for _, weight := range p.cumulative {
		switch below := math.Round(weight / total * (1 << 32)); below {
		case 0: // every random number exceeds it
			p.minCount++
		case 1 << 32: // none does
		default:
			p.thresholds = append(p.thresholds, int32(below-1+math.MinInt32))
		}
	}
	for level := range p.tree {
		for node := range 1 << level {
			p.tree[level][node] = math.MaxInt32
			if i := (2*node+1)<<(treeLevels-1-level) - 1; i < len(p.thresholds) {
				p.tree[level][node] = p.thresholds[i]
			}
		}
	}
}

// Draw fills counts, whose length is a multiple of Batch, with variates.
func (p *Poisson) Draw(n *Noise, counts []uint32) {
	const maxThresholds = 512 // beyond this, a search beats comparing with each
	if Vector && len(counts) > 0 && len(p.thresholds) > 0 && len(p.thresholds) <= maxThresholds {
		poissonAVX2(n, counts, p)
	} else {
		poissonGo(n, counts, p)
	}
}

// poissonGo starts each search where a guide table says (Chen and Asau 1974), so that most end at once.
func poissonGo(n *Noise, counts []uint32, p *Poisson) {
	if !p.guided {
		for top, exceeded := math.MinInt8, 0; top <= math.MaxInt8; top++ {
			for exceeded < len(p.thresholds) && int32(top)<<24 > p.thresholds[exceeded] {
				exceeded++
			}
			p.guide[uint8(top)] = uint32(exceeded)
		}
		p.guided = true
	}
	for i := range counts {
		random := int32(n.next(i % Lanes))
		exceeded := p.guide[uint8(random>>24)]
		for int(exceeded) < len(p.thresholds) && random > p.thresholds[exceeded] {
			exceeded++
		}
		counts[i] = p.minCount + exceeded
	}
}
