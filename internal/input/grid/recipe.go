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
	run := newPart("", "") // it has no fields of its own, so it takes those of the top level
	r := model.Recipe{Network: network, FixedPoint: int(b.number(run, param.FixedPoint)), Engines: model.Simulating(b.description.Engines)}
	b.fill(run, &r.Run)
	b.fill(run, &r)
	r.Decision, r.MeasuredFC = b.decision(run, r), b.measuredFC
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
	for _, p := range b.populations {
		n.Populations = append(n.Populations, b.population(p))
	}
	projections := make([]model.Projection, 0, min(len(b.projections), param.MaxProjections))
	incoming := make([][]*part, len(b.populations))
	for _, p := range b.projections {
		if b.err != nil {
			break
		}
		if projection, exists := b.projection(p, n.Populations); exists && len(projections) == param.MaxProjections {
			b.fail(param.Errorf("%s: too many projections: the limit is %d", p.origin, param.MaxProjections))
		} else if exists {
			projections, b.connected = append(projections, projection), append(b.connected, p)
			incoming[p.to.position] = append(incoming[p.to.position], p)
		}
	}
	if n.Projections = projections; len(projections) <= cap(projections)*3/4 { // a campaign keeps every point
		n.Projections = append([]model.Projection(nil), projections...)
	}
	b.checkRepeats(projections)
	b.checkAllBare()
	for _, p := range b.populations {
		b.checkSigns(p, incoming[p.position])
	}
	if b.err != nil {
		return n, b.err
	}
	return n, n.Validate()
}

// checkSpikingSize refuses a spiking network that no machine could run.
func checkSpikingSize(r model.Recipe) error {
	if !r.Spikes() {
		return nil
	}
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
	if neurons > param.MaxSpikingNeurons || synapses > param.MaxSynapses {
		return param.Errorf("the network has %s neurons and %s synapses: the snn engine's limit is %s and %s; the sfp engine alone has none",
			param.Format(neurons), param.Format(synapses), param.Format(param.MaxSpikingNeurons), param.Format(param.MaxSynapses))
	}
	return nil
}
