package grid

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// recipe builds and checks the point of the chosen values. Its Closure may still be auto.
func (b *builder) recipe() (model.Recipe, error) {
	network, err := b.network()
	if err != nil {
		return model.Recipe{}, err
	}
	run := &part{} // it has no fields of its own, so it takes those of the top level
	r := model.Recipe{Network: network, FixedPoint: int(b.number(run, param.FixedPoint)), Engines: model.Simulating(b.description.Engines)}
	b.fill(run, &r.Run)
	b.fill(run, &r)
	r.Decision = b.decision(run, r)
	// Shared noise would make the same trials go astray at every point of a psychometric curve.
	if b.description.IndependentNoise || r.Decision != nil && !b.description.SharedNoise {
		r.Run.Seed = ownSeed(r)
	}
	usual := cmp.Or(string(b.description.DefaultClosure), param.Closure.Default)
	r.Closure = model.Closure(b.take(run, param.Closure.Name, value{text: usual}).text)
	if r.Closure == model.White {
		r.Closure = ""
	}
	b.warnOfIdleValues(r)
	return r, cmp.Or(b.err, network.CheckChoice(r.FixedPoint), r.CheckTrace(), checkSpikingSize(r))
}

// ownSeed derives a seed from the user's seed and the point's model. It leaves out the duration, the
// replicas and the other points, so that a point keeps its runs when a campaign grows.
func ownSeed(r model.Recipe) uint64 {
	data, _ := json.Marshal([]any{r.Network, r.FixedPoint, r.Run, r.Eta}) // a valid model always encodes
	sum := sha256.Sum256(data)
	return binary.BigEndian.Uint64(sum[:]) % uint64(param.Seed.Max+1)
}

func (b *builder) network() (model.Network, error) {
	b.startPoint()
	var n model.Network
	byName := make(map[string]model.Population, len(b.populations))
	for _, p := range b.populations {
		byName[p.name] = b.population(p)
		n.Populations = append(n.Populations, byName[p.name])
	}
	incoming := map[string][]*part{}
	for _, p := range b.projections {
		if projection, exists := b.projection(p, byName[p.from], byName[p.to]); exists {
			b.checkRepeat(p, projection, n.Projections)
			n.Projections, incoming[p.to] = append(n.Projections, projection), append(incoming[p.to], p)
		}
	}
	for _, p := range b.populations {
		b.checkSigns(p, incoming[p.name])
	}
	return n, cmp.Or(b.err, n.Validate())
}

// checkSpikingSize refuses a spiking network that no machine could run.
func checkSpikingSize(r model.Recipe) error {
	var neurons, synapses float64
	sizes := map[string]int{}
	for _, p := range r.Network.Populations {
		neurons += float64(p.N)
		sizes[p.Name] = p.N
	}
	for _, p := range r.Network.Projections {
		inDegree, _ := p.InDegree(sizes[p.From], sizes[p.To])
		synapses += inDegree * float64(sizes[p.To])
	}
	if r.Spikes() && (neurons > param.MaxSpikingNeurons || synapses > param.MaxSynapses) {
		return param.Errorf("the network has %s neurons and %s synapses: the snn engine's limit is %s and %s; the sfp engine alone has none",
			param.Format(neurons), param.Format(synapses), param.Format(param.MaxSpikingNeurons), param.Format(param.MaxSynapses))
	}
	return nil
}
