package kernel

// WeightShift is the place of the weight in a synapse that has its own: the bits below hold the
// offset, and those above a multiple of the projection's unit of weight.
const WeightShift = 20

// WeightedRow is the synapses of one spike onto one block, and the ring that they add to.
type WeightedRow struct {
	Synapses []uint32
	Sums     []float32
	Turn     uint32 // the positions by which the ring has turned
	Unit     float32
}

// DeliverWeighted adds the weight of each synapse to its sum. The rows lie scattered in memory, so
// the vector version fetches each while it adds the ones before it.
func DeliverWeighted(rows []WeightedRow) {
	const lookAhead = 2
	for i := range rows {
		row, done := &rows[i], 0
		if Vector {
			done = len(row.Synapses) &^ (Lanes - 1)
			deliverWeightedAVX2(row, done, rows[min(i+lookAhead, len(rows)-1)].Synapses)
		}
		sums, mask := row.Sums, uint32(len(row.Sums)-1)
		for _, synapse := range row.Synapses[done:] {
			sums[(synapse+row.Turn)&mask] += float32(float32(synapse>>WeightShift) * row.Unit)
		}
	}
}
