package sfp

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// normal draws standard normal numbers by the ziggurat of Marsaglia and Tsang (2000). The one in
// math/rand calls math.Exp, whose bits depend on the processor.
type normal struct{ source rand.PCG }

func newNormal(seed [32]byte) normal {
	return normal{*rand.NewPCG(binary.LittleEndian.Uint64(seed[:]), binary.LittleEndian.Uint64(seed[8:]))}
}

const (
	layers    = 256
	tailStart = 3.6541528853610088  // where the lowest layer meets the curve
	layerArea = 0.00492867323397466 // under exp(−x²/2)
)

// Layer i reaches out to layerWidth[i], between the heights layerHeight[i] and layerHeight[i+1].
var layerWidth, layerHeight = func() (width, height [layers + 1]float64) {
	height[1] = gaussian(tailStart)
	width[0], width[1] = layerArea/height[1], tailStart
	for i := 2; i < layers; i++ {
		height[i] = height[i-1] + layerArea/width[i-1]
		width[i] = math.Sqrt(-2 * math.Log(height[i]))
	}
	height[layers] = 1
	return width, height
}()

func gaussian(x float64) float64 { return portable.Exp(-x * x / 2) }

func (n *normal) next() float64 {
	for {
		bits := n.source.Uint64()
		layer := bits % layers
		x := float64(int64(bits)>>11) * 0x1p-52 * layerWidth[layer]
		switch {
		case math.Abs(x) < layerWidth[layer+1]:
			return x
		case layer == 0:
			return math.Copysign(n.tail(), x)
		case layerHeight[layer]+n.uniform()*(layerHeight[layer+1]-layerHeight[layer]) < gaussian(x):
			return x
		}
	}
}

func (n *normal) tail() float64 {
	for {
		if x := -math.Log(n.uniform()) / tailStart; x*x < -2*math.Log(n.uniform()) {
			return tailStart + x
		}
	}
}

// uniform returns a number in (0, 1].
func (n *normal) uniform() float64 { return float64(n.source.Uint64()>>11+1) * 0x1p-53 }
