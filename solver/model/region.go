package model

// Region is a group of populations whose mean rate, over all their neurons, is one signal.
type Region struct {
	Name        string
	Populations []int // indices into Network.Populations, in rising order
}

// Regions returns the network's regions in the order of their first populations. A population without a
// Region belongs to none.
func (n Network) Regions() (regions []Region) {
	index := map[string]int{}
	for i, p := range n.Populations {
		if p.Region == "" {
			continue
		}
		if _, known := index[p.Region]; !known {
			index[p.Region], regions = len(regions), append(regions, Region{Name: p.Region})
		}
		region := &regions[index[p.Region]]
		region.Populations = append(region.Populations, i)
	}
	return regions
}

// Weights returns each population's share of the region's neurons.
func (r Region) Weights(net Network) []float64 {
	var neurons float64
	for _, i := range r.Populations {
		neurons += float64(net.Populations[i].N)
	}
	weights := make([]float64, len(r.Populations))
	for k, i := range r.Populations {
		weights[k] = float64(net.Populations[i].N) / neurons
	}
	return weights
}
