//go:build !amd64 || purego

package kernel

const hasAVX2 = false

// Without AVX2 nothing calls these.

const noAssembly = "kernel: this build has no assembly"

func normalsAVX2(*Noise, []float32)                              { panic(noAssembly) }
func poissonAVX2(*Noise, []uint32, []int32, uint32)              { panic(noAssembly) }
func addWideCountsAVX2([]float32, []uint32, float32)             { panic(noAssembly) }
func addCountsAVX2([]float32, []uint8, float32)                  { panic(noAssembly) }
func propagateAVX2([]float32, *Strip, *Propagator)               { panic(noAssembly) }
func propagateCurvedAVX2([]float32, *Strip, *Propagator, *Curve) { panic(noAssembly) }
func count(*SpikeDelivery, []uint8, []uint16) int                { panic(noAssembly) }

func markAVX2([]float32, *Strip, *[StripSize]float32, *[StripSize]float32, *Barrier) {
	panic(noAssembly)
}

func gatherAVX2(*SpikeDelivery, *Rows[uint16], []uint32, uint16, uint16) (taken, n int) {
	panic(noAssembly)
}
