package analysis

import "math"

const maxClasses = 128

// Histogram pools the distribution of the binned rate in at most 128 classes, which widen as needed.
type Histogram struct {
	quantum, width float64
	first          float64 // the number of the lowest class, a whole number
	counts         []int64
}

// NewHistogram returns an empty histogram for rates that come in multiples of quantum: 1000/(N·bin)
// Hz for N neurons. Every class holds equally many of those multiples, which avoids a comb. For a
// continuous rate, quantum is the finest class wanted; 0 stands for a millionth of a Hz.
func NewHistogram(quantum float64) *Histogram {
	if !(quantum > 0) || math.IsInf(quantum, 0) {
		quantum = 1e-6
	}
	return &Histogram{quantum: quantum, width: quantum}
}

func (h *Histogram) class(x float32) float64 { return math.Floor((float64(x) + h.quantum/2) / h.width) }

// Add takes in one replica. Values that are not finite are left out.
func (h *Histogram) Add(trace []float32) {
	for _, x := range trace {
		class := h.class(x) - h.first
		if !(class >= 0 && class < float64(len(h.counts))) {
			if math.IsNaN(class) || math.IsInf(class, 0) {
				continue
			}
			h.cover(x)
			class = h.class(x) - h.first
		}
		h.counts[int(class)]++
	}
}

// cover adds classes up to that of x, merging them in powers of two if they become too many.
func (h *Histogram) cover(x float32) {
	class := h.class(x)
	if len(h.counts) == 0 {
		h.first = class
	}
	low, high := min(h.first, class), max(h.first+float64(len(h.counts)-1), class)
	merge := 1.0
	for math.Floor(high/merge)-math.Floor(low/merge) >= maxClasses {
		merge *= 2
	}
	first := math.Floor(low / merge)
	counts := make([]int64, int(math.Floor(high/merge)-first)+1)
	for i, count := range h.counts {
		counts[int(math.Floor((h.first+float64(i))/merge)-first)] += count
	}
	h.first, h.width, h.counts = first, h.width*merge, counts
}

// Density returns the probability per Hz of the classes, of which number i begins at low + i·width.
func (h *Histogram) Density() (low, width float64, density []float64) {
	var total int64
	for _, count := range h.counts {
		total += count
	}
	density = make([]float64, len(h.counts))
	for i, count := range h.counts {
		density[i] = float64(count) / (float64(total) * h.width)
	}
	return h.first*h.width - h.quantum/2, h.width, density
}
