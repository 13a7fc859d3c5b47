package kernel

// AddCounts adds weight times each count to its sum.
func AddCounts(sums []float32, counts []uint8, weight float32) {
	n := vectorPart(len(sums))
	if n > 0 {
		addCountsAVX2(sums[:n], counts[:n], weight)
	}
	addCountsGo(sums[n:], counts[n:], weight)
}

// AddWideCounts is AddCounts for counts below 2³¹.
func AddWideCounts(sums []float32, counts []uint32, weight float32) {
	n := vectorPart(len(sums))
	if n > 0 {
		addWideCountsAVX2(sums[:n], counts[:n], weight)
	}
	addCountsGo(sums[n:], counts[n:], weight)
}

func addCountsGo[T uint8 | uint32](sums []float32, counts []T, weight float32) {
	for i := range sums {
		sums[i] += float32(float32(counts[i]) * weight)
	}
}

// AddConstant sets each sum to its value plus the constant. Like AddScaled, it takes a multiple of Lanes.
func AddConstant(sums, values []float32, constant float32) {
	values = values[:len(sums)]
	if Vector {
		addConstantAVX2(sums, values, constant)
		return
	}
	for i, value := range values {
		sums[i] = value + constant
	}
}

// AddScaled adds scale times each value to its sum.
func AddScaled(sums, values []float32, scale float32) {
	values = values[:len(sums)]
	if Vector {
		addScaledAVX2(sums, values, scale)
		return
	}
	for i, value := range values {
		sums[i] += float32(value * scale)
	}
}
