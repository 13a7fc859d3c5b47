//go:build !amd64 || purego

package kernel

const hasAVX2, hasAVX512 = false, false

// Without AVX2 nothing calls these.

const noAssembly = "kernel: this build has no assembly"

func normalsAVX2(*Noise, []float32)                                 { panic(noAssembly) }
func poissonAVX2(*Noise, []uint32, *Poisson)                        { panic(noAssembly) }
func addWideCountsAVX2([]float32, []uint32, float32)                { panic(noAssembly) }
func addCountsAVX2([]float32, []uint8, float32)                     { panic(noAssembly) }
func propagateAVX2([]float32, *Strip, *Propagator)                  { panic(noAssembly) }
func channelAVX2(_ *Channel, _, _, _, _ []float32)                  { panic(noAssembly) }
func blockAVX2(_ *Block, _, _, _, _ []float32)                      { panic(noAssembly) }
func adaptAVX2(_ *Adaptation, _, _, _ []float32)                    { panic(noAssembly) }
func addConstantAVX2(_, _ []float32, _ float32)                     { panic(noAssembly) }
func addScaledAVX2(_, _ []float32, _ float32)                       { panic(noAssembly) }
func sumKicksAVX2(*Strip, int, float32)                             { panic(noAssembly) }
func shuntAVX2(*Strip, []float32, *Column, float32)                 { panic(noAssembly) }
func relaxAVX2(_ *Strip, _ []float32, _, _ *Column, _, _ float32)   { panic(noAssembly) }
func relaxCurvedAVX2(_ *Strip, _ []float32, _, _ *Column, _ *Curve) { panic(noAssembly) }
func countBitsAVX2([]uint8, *DenseRows, []uint32)                   { panic(noAssembly) }
func deliverWeightedAVX2(*WeightedRow, int, []uint32)               { panic(noAssembly) }
func followJumpsAVX2(*Noise, *JumpPath, []Jumps) (_, _ float32)     { panic(noAssembly) }
func propagateCountsAVX2(*Strip, []float32, *Counts, *Propagator)   { panic(noAssembly) }
func butterfliesAVX2([]Samples, []complex64)                        { panic(noAssembly) }
func addBytesAVX2(_, _ *ByteRow)                                    { panic(noAssembly) }
func deliverGeneratedAVX2(*Generator, []GeneratedRow, *Targets)     { panic(noAssembly) }
func prefetchAVX2(*uint8)                                           { panic(noAssembly) }
func incrementAVX2(*SpikeDelivery, []uint8, []uint16) int           { panic(noAssembly) }

func relaxPairAVX2(_ *Strip, _ []float32, _ *Pair, _, _ *float32, _, _ *uint8, _ float32) {
	panic(noAssembly)
}

func relaxSingleAVX2(_ *Strip, _ []float32, _ *Single, _, _ *float32, _ *uint32) {
	panic(noAssembly)
}

func relaxPairAVX512(_ *Strip, _ []float32, _ *Pair, _, _ *float32, _, _ *uint8, _ float32) {
	panic(noAssembly)
}

func relaxSingleAVX512(_ *Strip, _ []float32, _ *Single, _, _ *float32, _ *uint32) {
	panic(noAssembly)
}

func markAVX2([]float32, *Strip, *[StripSize]float32, *[StripSize]float32, *Barrier) {
	panic(noAssembly)
}

func gatherAVX2(*SpikeDelivery, *Rows[uint16], []uint32, uint16, uint16) (taken, n int) {
	panic(noAssembly)
}
