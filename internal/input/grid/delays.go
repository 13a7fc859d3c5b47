package grid

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// minNormalDelay, in ms, cuts off normally distributed delays unless the user gives delay-min. It is
// the value of the published cortical microcircuit.
const minNormalDelay = 0.05

var (
	normalFields  = []string{param.DelayMean.Name, param.DelaySD.Name}
	uniformFields = []string{param.DelayMax.Name}
	spreadFields  = slices.Concat(normalFields, uniformFields)
)

// setDelays chooses among four forms: normal (delay-mean and delay-sd), uniform (delay-max), fixed (delay), and a
// minimum with an exponential tail (delay-min and delay-tau). The first two win, unless a fixed delay has a higher rank.
func (b *builder) setDelays(p *part, projection *model.Projection) {
	projection.DelayMin, projection.DelayTau, projection.DelayMean, projection.DelaySD, projection.DelayMax = 0, 0, 0, 0, 0
	isUniform := b.usesAlternative(p, normalFields, uniformFields, "delays are normally distributed or uniform")
	spread, shortest := b.winner(p, spreadFields...), b.winner(p, param.DelayMin.Name)
	isFixed := shortest != nil && shortest.Written == delayKey
	switch {
	case spread != nil && isFixed && spread.Rank == shortest.Rank:
		b.fail(spread.Errorf("delay and %s exclude each other: for normally distributed delays, give delay-mean and delay-sd, and for uniform ones delay-min and delay-max", spread.field))
	case spread == nil, isFixed && shortest.Rank > spread.Rank:
		b.override(p, shortest, spreadFields...)
	case isUniform:
		projection.DelayMax = b.number(p, param.DelayMax)
	default:
		projection.DelayMean, projection.DelaySD = b.number(p, param.DelayMean), b.number(p, param.DelaySD)
	}

	isNormal, tail := projection.DelayMean != 0, b.winner(p, param.DelayTau.Name)
	switch {
	case projection.DelayMax != 0:
		if shortest == nil || isFixed {
			b.ambiguousIn(p, "uniform delays need both of their ends: give delay-min beside delay-max")
		}
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.numberOr(p, param.DelayTau, 0)
	case isNormal && isFixed: // the fixed delay has lost, and must not become their cut-off
		b.override(p, spread, param.DelayMin.Name, param.DelayTau.Name)
		projection.DelayMin = b.derived(param.DelayMin, minNormalDelay)
	case isNormal:
		projection.DelayMin, projection.DelayTau = b.numberOr(p, param.DelayMin, minNormalDelay), b.numberOr(p, param.DelayTau, 0)
	case isFixed && (tail == nil || tail.Rank < shortest.Rank):
		// A path gave "delay". In a file, that key brings its own delay-tau of 0.
		b.override(p, shortest, param.DelayTau.Name)
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.derived(param.DelayTau, 0)
		b.differs[shortest.id] = b.differs[shortest.id] || tail == nil || b.chosen[tail.id].text != "0"
	default:
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.number(p, param.DelayTau)
	}
}
