package closure

import (
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
)

func BenchmarkBrunelsMatch(b *testing.B) {
	white := resolve(reference.Brunel(5, 20e3))
	for b.Loop() {
		must(Find(b.Context(), white, Options{}))
	}
}
