package kernel

import "testing"

func TestDenseDeliveryLosesNoSpike(t *testing.T) {
	const sources, targets = 9, 700
	r := seeded(1)
	rows := DenseRows{Bits: make([]uint8, sources*2*DenseRowBytes(targets)), Stride: 2 * DenseRowBytes(targets)}
	var connected [sources][targets]bool
	for range 8000 {
		source, target := r.IntN(sources), r.IntN(targets)
		if rows.Connect(source, target) == connected[source][target] {
			t.Fatalf("Connect is wrong about whether %d reached %d before", source, target)
		}
		connected[source][target] = true
	}
	eachVersion(t, func(t *testing.T) {
		delivery, ring := new(SpikeDelivery), &Ring{Low: make([]uint8, 1024)}
		for _, spikes := range []int{1, 15, 16, 1000, 255, 256, 600} {
			fired, want := make([]uint32, spikes), make([]uint32, len(ring.Low))
			for i := range fired {
				fired[i] = uint32(r.IntN(sources))
				for target, reached := range connected[fired[i]] {
					if reached {
						want[target]++
					}
				}
			}
			delivery.DeliverDense(ring, rows, targets, fired)
			for i := range want {
				if got := ring.At(i); got != want[i] {
					t.Fatalf("after %d spikes, counter %d holds %d, want %d", spikes, i, got, want[i])
				}
			}
			if ring.Clear(0, targets); ring.High != nil {
				t.Error("an empty ring still has its wide counters")
			}
		}
	})
}

func TestWeightedDeliveryAddsInOrder(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		r := seeded(1)
		got, want := make([]float32, 64+2*guard), make([]float32, 64+2*guard)
		var rows []WeightedRow
		for _, n := range lengths {
			row := WeightedRow{Sums: got[guard : guard+64], Turn: uint32(r.IntN(64)), Unit: r.Float32()}
			for range n {
				level, offset := r.Uint32()>>WeightShift, uint32(r.IntN(64))
				row.Synapses = append(row.Synapses, level<<WeightShift|offset)
				want[guard+(offset+row.Turn)%64] += float32(float32(level) * row.Unit)
			}
			rows = append(rows, row)
		}
		DeliverWeighted(rows)
		sameBits(t, "sums", got, want)
	})
}
