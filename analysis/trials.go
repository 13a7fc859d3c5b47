package analysis

import "slices"

// Trials holds the mean and the variance over replicas, bin by bin. The zero value is ready to use.
type Trials struct {
	// Edges are the rising, positive numbers of the bins at which a stimulus changes. CompareTrials
	// judges each stretch between them. Set them before the first Add.
	Edges []int

	count         int
	mean, squares []float64
	byStretch     []stretchMeans // as stretches lists them
}

// stretchMeans is how much the replicas differ in what they say of a stretch. That gives standard
// errors which hold however the bins are correlated, and whatever their distribution.
type stretchMeans struct{ rate, variance runningMean }

// stretches returns the whole run and then its parts, if it has edges. Some may be empty.
func (t *Trials) stretches(bins int) []span {
	all, first := []span{{0, bins}}, 0
	for _, edge := range t.Edges {
		all, first = append(all, span{first, min(edge, bins)}), min(edge, bins)
	}
	if len(t.Edges) > 0 {
		all = append(all, span{first, bins})
	}
	return all
}

// Add takes in one replica. All are cut to the length of the shortest.
func (t *Trials) Add(trace []float32) {
	if t.count == 0 {
		t.mean, t.squares = make([]float64, len(trace)), make([]float64, len(trace))
		t.byStretch = make([]stretchMeans, len(t.stretches(0)))
	}
	bins := min(len(trace), len(t.mean))
	t.mean, t.squares = t.mean[:bins], t.squares[:bins]
	t.count++
	// What a replica adds to the sum of squares is itself an estimate of the variance, and is
	// uncorrelated with what the others add (Helmert's transformation).
	added := make([]float64, bins)
	for i, x := range trace[:bins] {
		before := float64(x) - t.mean[i]
		t.mean[i] += before / float64(t.count)
		added[i] = before * (float64(x) - t.mean[i])
		t.squares[i] += added[i]
	}
	for i, s := range t.stretches(bins) {
		t.byStretch[i].rate.add(mean(trace[s.first:s.end]))
		if t.count > 1 {
			t.byStretch[i].variance.add(mean(added[s.first:s.end]))
		}
	}
}

// Count returns the number of replicas.
func (t *Trials) Count() int { return t.count }

// Mean returns the mean rate of each bin.
func (t *Trials) Mean() []float64 { return slices.Clone(t.mean) }

// Variance returns the unbiased variance of each bin in Hz², or zeros for a single replica.
func (t *Trials) Variance() []float64 {
	variance := make([]float64, len(t.squares))
	for i, sum := range t.squares {
		variance[i] = sum / float64(max(t.count-1, 1))
	}
	return variance
}
