package fit

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestASavedSpectrumKeepsNamesLikeFormulas(t *testing.T) {
	var net model.Network
	var curves sweep.Curves
	for i, name := range []string{"-1", "=x", "'=x", "%a"} {
		net.Populations = append(net.Populations, model.Population{Name: name})
		curves.Spectra = append(curves.Spectra, sweep.Spectrum{
			Origin: sweep.Origin{Population: name, Source: model.SNN}, FreqStep: 1, Power: slices.Repeat([]float32{float32(i + 1)}, 100), LowFactor: 0.8, HighFactor: 1.3,
		})
	}
	path := filepath.Join(writeTables(t, curves), "spectrum.csv")
	saved, err := ReadSpectrum(path, "")
	must(t, err)
	var target Target
	must(t, target.AddSpectrum(saved, net))
	found := map[int]bool{}
	for _, o := range target.Observations {
		if found[o.Population] = true; o.Value != float64(o.Population+1) {
			t.Errorf("population %s has the power %g", net.Populations[o.Population].Name, o.Value)
		}
	}
	if len(found) != len(net.Populations) {
		t.Errorf("only the populations %v were read", found)
	}
}

// writeTables returns a folder with the tables of a point.
func writeTables(t *testing.T, curves sweep.Curves) string {
	t.Helper()
	dir := t.TempDir()
	must(t, report.WriteTables(t.Context(), sweep.Result{}, curves, func(name string, fill func(io.Writer) error) error {
		var out bytes.Buffer
		must(t, fill(&out))
		return os.WriteFile(filepath.Join(dir, name), out.Bytes(), 0o600)
	}))
	return dir
}
