package kernel

import "testing"

func TestGeneratedSynapsesHaveTheBitsOfTheGoVersion(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this build has only the Go versions")
	}
	defer func() { Vector = hasAVX2 }()
	r := seeded(1)
	var factors [WeightLevels]float32
	fill(r, factors[:], 0.5, 1.5)
	for trial := range 300 {
		rows := make([]GeneratedRow, trial%40)
		for i := range rows {
			rows[i] = GeneratedRow{r.Uint32(), r.Uint32() | 1, r.Uint32N([]uint32{1, 3, 70, 2000}[trial%4])}
		}
		size := []int{1, 7, 1000, MaxGeneratedBlock}[trial/4%4]
		var results [2][]float32
		for version := range results {
			Vector, results[version] = version == 1, make([]float32, size+2*guard)
			new(Generator).Deliver(rows, &Targets{Sums: results[version][guard : guard+size], Factors: &factors, Unit: -0.3})
		}
		sameBits(t, "sums", results[1], results[0])
	}
}
