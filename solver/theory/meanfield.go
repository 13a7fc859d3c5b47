package theory

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// link is a projection as the mean field sees it.
type link struct {
	from, to     int
	mu, variance float64 // added to the target's input, per Hz of the source
	delay        delay
}

// delay is a shortest delay and the mean of an exponential one, in seconds.
type delay struct{ shortest, tau float64 }

// linksOf lists the projections that have an effect.
func linksOf(net model.Network) []link {
	index := make(map[string]int, len(net.Populations))
	for i, p := range net.Populations {
		index[p.Name] = i
	}
	var links []link
	for _, p := range net.Projections {
		l := link{from: index[p.From], to: index[p.To], delay: delay{p.DelayMin / 1000, p.DelayTau / 1000}}
		if l.mu, l.variance = p.Moments(net.Populations[l.to].Neuron.Tau); l.mu != 0 {
			links = append(links, l)
		}
	}
	return links
}

// meanField is the self-consistency problem rates = Φ(rates) for the free populations: those whose
// input is external. The others are held at the moments that their input gives.
type meanField struct {
	net   model.Network
	links []link
	held  []model.State // per population; zero for a free one
	free  []int
	place []int // of each population among the free ones, or −1
}

func newMeanField(net model.Network) (*meanField, error) {
	count := len(net.Populations)
	f := &meanField{net: net, links: linksOf(net), held: make([]model.State, count), place: make([]int, count)}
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
		mu[l.to] += l.mu * states[l.from].Rate
		variance[l.to] += l.variance * states[l.from].Rate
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
		if to, from := f.place[l.to], f.place[l.from]; to >= 0 && from >= 0 {
			add(to, from, l.mu*cells[to].perMu+l.variance*cells[to].perVariance)
		}
	}
}

// solve returns the fixed points that it finds below the ceiling, by rising rate. It also searches
// near the hints, which are fixed points of this network or of a similar one.
func (f *meanField) solve(hints [][]model.State) [][]model.State {
	var found [][]float64
	switch {
	case !slices.ContainsFunc(f.links, func(l link) bool { return f.place[l.from] >= 0 && f.place[l.to] >= 0 }):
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
