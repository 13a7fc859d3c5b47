package theory

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Linear is a network linearised about a fixed point. With L(s) the matrix of loop gains, its poles
// are where I − L is singular, and its cross-spectra are (I − L)⁻¹ diag(rate · S/N) (I − L)⁻ᴴ, where S
// is the spectrum of an uncoupled neuron. The spectra describe a real network only where the fixed
// point is stable. It is safe for concurrent use.
type Linear struct {
	groups  []linearGroup // the distinct ones
	members [][]member    // per population; the first fires if any does
	sizes   []float64     // per population
	links   []link        // between populations that fire

	delays     []synapse.Kernel  // the distinct ones, in s
	longest    float64           // the longest delay that is not smoothed by an exponential, in s
	correction *model.Correction // nil under the white closure
}

// isLarge reports whether the network has so many populations, or so many different cells, that it takes
// the methods which evaluate it a hundred times rather than thousands of times.
func (l *Linear) isLarge() bool {
	const many, manyDifferent = 100, 32
	return len(l.members) > many || min(len(l.members), len(l.groups)) > manyDifferent
}

// member is a group's part in its population.
type member struct {
	group int
	share float64
}

// link is a projection in linear theory.
type link struct {
	from, to, projection int
	delay                int
	couplings            []model.Coupling // per member of the target
	terminal             synapse.Terminal
	sourceRate           float64
}

// Linearise prepares the linear theory of a network as Resolve returns it. It applies the network's
// Correction, if there is one.
func Linearise(r model.Resolved) (*Linear, error) {
	if err := checkResolved(r); err != nil {
		return nil, err
	}
	return linearise(r), nil
}

func linearise(r model.Resolved) *Linear {
	l, cells := &Linear{correction: r.Correction}, cellCache{}
	groupIndex, delayIndex := map[linearGroup]int{}, map[synapse.Kernel]int{}
	firing := make([][]model.Group, len(r.FixedPoint))
	for i, p := range r.Network.Populations {
		var members []member
		groups := r.GroupsOf(i)
		for k, g := range groups {
			d := newLinearGroup(p.Neuron, g, cells)
			if d.rate > 0 {
				firing[i] = append(firing[i], g)
			} else if len(members) > 0 || k < len(groups)-1 {
				continue // only a silent population keeps a silent group
			}
			members = append(members, member{intern(&l.groups, groupIndex, d), g.Share})
		}
		l.members, l.sizes = append(l.members, members), append(l.sizes, float64(p.N))
	}
	links := synapse.Links(r.Network)
	l.links = make([]link, 0, len(links))
	for _, k := range links {
		if firing[k.From] == nil || firing[k.To] == nil {
			continue
		}
		entry := link{from: k.From, to: k.To, projection: k.Projection, delay: intern(&l.delays, delayIndex, k.Kernel.In(1000))}
		entry.terminal, entry.sourceRate = k.Terminal, r.FixedPoint[k.From].Rate
		for i := range firing[k.To] {
			entry.couplings = append(entry.couplings, nextCoupling(&firing[k.To][i], &k))
		}
		p := &r.Network.Projections[k.Projection]
		l.links, l.longest = append(l.links, entry), max(l.longest, max(p.DelayMin, p.DelayMax, p.DelayMean+2*p.DelaySD)/1000)
	}
	return l
}

// nextCoupling returns what a link adds to a group. Couplings are in the order of the links, so it drops
// those up to this one from the group, and no list is searched twice.
func nextCoupling(g *model.Group, l *synapse.Link) model.Coupling {
	at := slices.IndexFunc(g.Couplings, func(c model.Coupling) bool { return c.Projection == l.Projection })
	if at < 0 {
		return model.Coupling{Mu: l.Mu, Variance: l.Variance}
	}
	c := g.Couplings[at]
	g.Couplings = g.Couplings[at+1:]
	return c
}

// intern returns the position of x in a list of distinct values, adding it if it is new.
func intern[T comparable](list *[]T, index map[T]int, x T) int {
	i, known := index[x]
	if !known {
		i = len(*list)
		index[x], *list = i, append(*list, x)
	}
	return i
}
