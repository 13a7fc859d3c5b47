package kernel

import (
	"math"
	"slices"
)

// Poisson is a Poisson distribution, by the 32-bit numbers at which its count goes up by one.
// The zero value has a mean of zero.
type Poisson struct {
	mean    float64
	least   uint32
	stairs  []int32 // rising
	weights []float64
}

// SetMean allocates only if the distribution is wider than any before.
func (p *Poisson) SetMean(mean float64) {
	if mean == p.mean {
		return
	}
	reach := 7*math.Sqrt(mean) + 10 // what lies beyond is below the resolution of 32 bits
	p.mean, p.least = mean, uint32(max(mean-reach, 0))
	p.weights, p.stairs = p.weights[:0], p.stairs[:0]
	total := 0.0
	for k, weight := float64(p.least), 1.0; k <= mean+reach; k++ {
		total += weight
		p.weights = append(p.weights, total)
		weight = float64(weight * (mean / (k + 1)))
	}
	for _, weight := range p.weights {
		switch below := math.Round(weight / total * (1 << 32)); below {
		case 0:
			p.least++
		case 1 << 32:
		default:
			p.stairs = append(p.stairs, int32(below-1+math.MinInt32))
		}
	}
}

func poissonGo(n *Noise, counts []uint32, stairs []int32, least uint32) {
	for i := range counts {
		climbed, _ := slices.BinarySearch(stairs, int32(n.next(i%Lanes)))
		counts[i] = least + uint32(climbed)
	}
}
