package theory

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/model"
)

// meanField is the self-consistency problem rates = Φ(rates) for the free populations: those whose
// input is external. The others are held at the moments that their input gives.
type meanField struct {
	net   model.Network
	links []synapse.Link
	held  []model.State // per population; zero for a free one
	free  []int
	place []int // of each population among the free ones, or −1
}

func newMeanField(net model.Network) (*meanField, error) {
	count := len(net.Populations)
	f := &meanField{net: net, links: synapse.Links(net), held: make([]model.State, count), place: make([]int, count)}
	cells := cellCache{}
	for i, p := range net.Populations {
		if !p.Input.Total {
			f.place[i], f.free = len(f.free), append(f.free, i)
			continue
		}
		sigma := p.Input.Sigma
		if p.Input.Rate > 0 {
			var err error
			if sigma, err = SigmaForRate(p.Neuron, p.Input.Mu, p.Input.Rate); err != nil {
				return nil, locate(net, i, err)
			}
		}
		f.place[i] = -1
		f.held[i] = model.State{Rate: cells.get(p.Neuron, p.Input.Mu, sigma).rate, Mu: p.Input.Mu, Sigma: sigma}
	}
	return f, nil
}

// supplied returns what the projections and the Poisson input add to each population's moments.
func (f *meanField) supplied(states []model.State) (mu, variance []float64) {
	mu, variance = make([]float64, len(states)), make([]float64, len(states))
	for i, p := range f.net.Populations {
		mu[i], variance[i] = p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
	}
	for _, l := range f.links {
		mu[l.To] += l.Mu * states[l.From].Rate
		variance[l.To] += l.Variance * states[l.From].Rate
	}
	return mu, variance
}

// respond returns every population's state, and the free ones' cells, under the input that the
// given rates of the free populations produce.
func (f *meanField) respond(rates []float64) ([]model.State, []*Cell) {
	states, cells, cache := slices.Clone(f.held), make([]*Cell, len(f.free)), cellCache{}
	for k, i := range f.free {
		states[i].Rate = rates[k]
	}
	mu, variance := f.supplied(states)
	for k, i := range f.free {
		p := &f.net.Populations[i]
		s := &states[i]
		s.Mu, s.Sigma = p.Input.Mu+mu[i], math.Sqrt(p.Input.Sigma*p.Input.Sigma+variance[i])
		cells[k] = cache.get(p.Neuron, s.Mu, s.Sigma)
		s.Rate = cells[k].rate
	}
	return states, cells
}

// gains calls add with each link's part of ∂Φ[to]/∂rates[from], both counted among the free populations.
func (f *meanField) gains(cells []*Cell, add func(to, from int, gain float64)) {
	for _, l := range f.links {
		if to, from := f.place[l.To], f.place[l.From]; to >= 0 && from >= 0 {
			add(to, from, l.Mu*cells[to].perMu+l.Variance*cells[to].perVariance)
		}
	}
}

// solve returns the fixed points that it finds below the ceiling, by rising rate. It also searches
// near the hints, which are fixed points of this network or of a similar one.
func (f *meanField) solve(hints [][]model.State) [][]model.State {
	var found [][]float64
	switch {
	case !slices.ContainsFunc(f.links, func(l synapse.Link) bool { return f.place[l.From] >= 0 && f.place[l.To] >= 0 }):
		found = [][]float64{make([]float64, len(f.free))} // the free rates do not act on each other
	case len(f.free) == 1:
		found = f.scan()
	default:
		found = f.search(hints)
	}
	var points [][]model.State
	for _, rates := range found {
		states, _ := f.respond(rates)
		if !slices.ContainsFunc(states, func(s model.State) bool { return s.Rate > param.MaxRateHz }) {
			points = append(points, states)
		}
	}
	f.sort(points)
	return points
}

func (f *meanField) sort(points [][]model.State) {
	slices.SortStableFunc(points, func(a, b []model.State) int { return cmp.Compare(meanRate(f.net, a), meanRate(f.net, b)) })
}

// meanRate averages over all neurons.
func meanRate(net model.Network, states []model.State) float64 {
	var spikes, neurons float64
	for i, p := range net.Populations {
		spikes += float64(p.N) * states[i].Rate
		neurons += float64(p.N)
	}
	return spikes / neurons
}

func ratesOf(states []model.State) []float64 {
	rates := make([]float64, len(states))
	for i, s := range states {
		rates[i] = s.Rate
	}
	return rates
}

// separation is the largest relative difference of two lists of rates. Rates far below 1 mHz count as equal.
func separation(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i])/(max(a[i], b[i])+1e-3))
	}
	return largest
}

// samePoint is the separation below which two fixed points are one.
const samePoint = 1e-6
