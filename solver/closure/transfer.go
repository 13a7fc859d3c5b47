package closure

import (
	"sync"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
)

var (
	roots     = sync.OnceValue(func() kernel.Fourier { return kernel.NewFourier(maxBins) })
	spareBins spares[kernel.Samples]
)

// transfer returns the cross-spectrum of outputs with their inputs over the power of those, in each band, or 0 where neither
// has any. fill adds one period of the pairs from first on, with the input as the real part and the output as the imaginary.
func transfer(pairs int, c clock, bands []band, fill func(first int, bins []kernel.Samples)) []complex128 {
	cross, power := make([]complex128, len(bands)), make([]float64, len(bands))
	bins := spareBins.take(c.bins)
	defer spareBins.give(bins)
	for first := 0; first < pairs; first += kernel.Batch {
		clear(bins)
		fill(first, bins)
		roots().Transform(bins)
		for i, b := range bands {
			for k := b.first; k < b.end; k++ {
				z, mirrored := kernel.Harmonic(bins, k), kernel.Harmonic(bins, c.bins-k)
				var re, im, squares float32
				for lane := range kernel.Batch {
					inRe, inIm := z.Re[lane]+mirrored.Re[lane], z.Im[lane]-mirrored.Im[lane]
					outRe, outIm := z.Im[lane]+mirrored.Im[lane], mirrored.Re[lane]-z.Re[lane]
					re += outRe*inRe + outIm*inIm
					im += outIm*inRe - outRe*inIm
					squares += inRe*inRe + inIm*inIm
				}
				cross[i] += complex(float64(re), float64(im))
				power[i] += float64(squares)
			}
		}
	}
	for i := range cross {
		if power[i] > 0 {
			cross[i] /= complex(power[i], 0)
		}
	}
	return cross
}
