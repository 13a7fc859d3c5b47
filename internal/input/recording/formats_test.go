package recording

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// npzFile returns an uncompressed archive of names and arrays, which alternate.
func npzFile(namesAndArrays ...string) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for pair := range slices.Chunk(namesAndArrays, 2) {
		member, _ := archive.CreateHeader(&zip.FileHeader{Name: pair[0] + ".npy"})
		_, _ = io.WriteString(member, pair[1])
	}
	_ = archive.Close()
	return data.String()
}

func vector(values ...float64) string {
	return npyFile("<f8", "False", fmt.Sprint(len(values), ","), values...)
}

// words returns a vector of strings of up to two characters.
func words(values ...string) string {
	var units []int16
	for _, word := range values {
		word += "\x00"
		units = append(units, int16(word[0]), 0, int16(word[1]), 0)
	}
	return npyFile("<U2", "False", fmt.Sprint(len(values), ","), units...)
}

// phyFolder returns a copy of the sample, with some files replaced, or removed if their text is empty.
func phyFolder(t *testing.T, changes map[string]string) []string {
	t.Helper()
	dir := t.TempDir()
	err := os.CopyFS(dir, os.DirFS("testdata/uncoupled/phy"))
	for name, text := range changes {
		if err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644)); text == "" {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return []string{dir}
}

func TestAPhyFolderIsReadByItsOwnFiles(t *testing.T) {
	const header = "cluster_id\tgroup\r\n"
	for _, c := range []struct {
		changes map[string]string
		options Options
		want    string
	}{
		{nil, Options{}, "time (30000 Hz), neuron, without 1 cluster labelled noise"},
		{map[string]string{"params.py": "# sample_rate = 1\r\nsample_rate=1.5e4 # Hz\r\n"}, Options{}, "from 0 s to 20 s"},
		{map[string]string{"params.py": "sample_rate = 30000.25\n"}, Options{TimeUnit: "30kHz"}, "(30000.25 Hz)"},
		{map[string]string{"params.py": ""}, Options{TimeUnit: "30kHz"}, "19.85 Hz"},
		{map[string]string{"cluster_group.tsv": header + "6\tnoise\r\n"}, Options{}, "of 6 neurons"},
		{map[string]string{"cluster_group.tsv": header + "0\tmua\r\n6\tnoise\r\n"}, Options{}, "of 5 neurons"},
		{map[string]string{"cluster_group.tsv": header + "0\tmua\r\n1\tgood\r\n"}, Options{Clusters: []string{"good", "mua"}}, "of 2 neurons"},
		{map[string]string{"cluster_group.tsv": header, "cluster_KSLabel.tsv": "cluster_id\tKSLabel\n5\tmua\n6\tmua\n"}, Options{}, "of 5 neurons"},
		{map[string]string{"cluster_KSLabel.tsv": "cluster_id\tKSLabel\n5\tmua\n6\tgood\n"}, Options{}, "19.85 Hz"},
		{map[string]string{"cluster_group.tsv": "", "cluster_info.tsv": "id\tKSLabel\tdepth\tgroup\n5\tgood\t20.5\t\n6\tgood\t40.5\tnoise\n"}, Options{}, "19.85 Hz"},
		{nil, Options{Populations: []Population{{Name: "E", N: 800}, {Name: "I", N: 200}}, Assignments: []string{"E=0-3", "I=4-99"}}, "of 2 neurons"},
	} {
		if got, err := Read(phyFolder(t, c.changes), c.options); err != nil {
			t.Error(c.changes, err)
		} else if text := strings.Join(got.Describe(), " "); !strings.Contains(text, c.want) {
			t.Errorf("%q: %s; want %s", c.changes, text, c.want)
		}
	}
	refused(t, phyFolder(t, nil), Options{TimeUnit: "25kHz"}, "params.py gives a sampling rate of 30000 Hz")
	refused(t, phyFolder(t, nil), Options{Clusters: []string{"god"}}, "the labels are good, noise")
	refused(t, phyFolder(t, nil), Options{Clusters: []string{"mua"}}, "without 6 clusters labelled good")
	refused(t, phyFolder(t, map[string]string{"params.py": "sample_rate = fs\n"}), Options{}, "params.py: the sampling rate")
	asks(t, phyFolder(t, map[string]string{"params.py": ""}), Options{}, "--time-unit 30kHz")
	asks(t, phyFolder(t, map[string]string{"cluster_group.tsv": header + "2\tdrift\n"}), Options{}, "--clusters good,drift")
}

func TestASortingHasSilentUnitsAndSegments(t *testing.T) {
	// A spike every 10 ms, of two units in turn.
	segment := func(spikes int, names []string) (samples, units string) {
		var times []float64
		for i := range spikes {
			times = append(times, float64(200*i+i*i%97))
		}
		return vector(times...), words(slices.Repeat(names[:2], spikes/2)...)
	}
	for _, names := range [][]string{{"0", "7", "12"}, {"#a", "#b", "#c"}} {
		samples0, units0 := segment(100, names)
		samples1, units1 := segment(300, names)
		sorting := npzFile("unit_ids", words(names...), "num_segment", vector(2), "sampling_frequency", vector(20000),
			"spike_indexes_seg0", samples0, "spike_labels_seg0", units0, "spike_indexes_seg1", samples1, "spike_labels_seg1", units1)
		got := mustRead(t, Options{Populations: sized(50)}, sorting)
		if a := got.Populations[0]; !slices.Equal(got.Bins, []int{2000, 6000}) || a.Recorded != 3 || !a.IsSubset || math.Abs(a.MeanRate()-100.0/3) > 1e-4 {
			t.Error(got.Describe())
		}
		refused(t, files(t, sorting), Options{TimeUnit: "30kHz"}, "sampling rate of 20000 Hz")
	}
	refused(t, files(t, npzFile("spike_indexes_seg0", vector(1))), Options{}, "lacks sampling_frequency")
}

func TestARanksFileIsReadUnderAnyName(t *testing.T) {
	text, err := os.ReadFile("testdata/uncoupled/net.0.ras")
	if err != nil {
		t.Fatal(err)
	}
	if a := mustRead(t, Options{TimeUnit: "s"}, string(text)).Populations[0]; a.Spikes != 981 || a.Fired != 5 {
		t.Errorf("%d spikes of %d neurons", a.Spikes, a.Fired)
	}
	asks(t, sample("uncoupled/net.0.ras"), Options{Populations: sized(10)}, "only 5 of n = 10")
}

func TestAnArchiveNamesItsPopulations(t *testing.T) {
	columns := []string{"neuron", vector(0, 0, 1, 1), "time_ms", vector(1, 300, 600, 990), "population", words("I", "E", "I", "I")}
	got := mustRead(t, Options{Populations: pair(1)}, npzFile(columns...))
	if got.Populations[0].Spikes != 1 || got.Populations[1].Spikes != 3 {
		t.Error(got.Describe())
	}
	columns[5] = npyFile("|O", "False", "4,", 0.0)
	refused(t, files(t, npzFile(columns...)), Options{}, "population.npy does not hold")
}

func TestNoFlippedBitChangesAnArchivesRates(t *testing.T) {
	archive := npzFile("neuron", vector(0, 1, 0, 1), "time_ms", vector(1, 300, 600, 990))
	want, paths, damaged := mustRead(t, Options{}, archive), files(t, ""), 0
	for at := len(zipMagic); at < len(archive); at++ {
		data := []byte(archive)
		data[at] ^= 1 << (at % 8)
		if err := os.WriteFile(paths[0], data, 0o644); err != nil {
			t.Fatal(err)
		}
		if got, err := Read(paths, Options{}); err == nil && !slices.Equal(rateOf(got), rateOf(want)) {
			t.Errorf("byte %d: %v", at, got.Describe())
		} else if err != nil && strings.Contains(err.Error(), "is damaged") {
			damaged++
		}
	}
	if content := 2 * len(vector(0, 0, 0, 0)); damaged < content {
		t.Errorf("%d flips were called damage, and the arrays alone have %d bytes", damaged, content)
	}
}

func TestAGzippedArrayMustMatchItsChecksum(t *testing.T) {
	var data bytes.Buffer
	packer := gzip.NewWriter(&data)
	_, _ = io.WriteString(packer, vector(20, 4, 0, 8))
	_ = packer.Close()
	data.Bytes()[data.Len()-6] ^= 1
	refused(t, files(t, data.String()), Options{TraceBin: 0.5}, "is damaged")
}

func TestAnArrayOfRatesIsNotReadInPart(t *testing.T) {
	nan := float32(math.NaN())
	three := files(t, npyFile[float32]("<f4", "False", "1, 3, 2", 1, 2, 3, 4, 5, 6))
	asks(t, three, Options{Populations: sized(5), TraceBin: 0.5}, "--population A=0")
	if got, err := Read(three, Options{Populations: sized(5), TraceBin: 0.5, Assignments: []string{"A=1"}}); err != nil || !slices.Equal(rateOf(got), []float32{3, 4}) {
		t.Error(got.Populations, err)
	}
	exported := files(t, npyFile("<f4", "False", "2, 2, 4", 1, 2, 3, 4, nan, nan, nan, nan, 5, 6, nan, nan, nan, nan, nan, nan))
	got, err := Read(exported, Options{Populations: pair(8), TraceBin: 0.5})
	if err != nil || !slices.Equal(got.Bins, []int{4, 2}) || got.Populations[0].MeanRate() != 3.5 || got.Populations[1].Rates != nil {
		t.Error(got.Populations, err)
	}
	asks(t, exported, Options{Populations: pair(8), TraceBin: 0.5, Stimulated: true}, "--to 0.001")
	refused(t, files(t, npyFile("<f4", "False", "2, 1, 3", 1, nan, 3, 4, 5, 6)), Options{TraceBin: 0.5}, "follows NaN")
}

// manyVectors returns a compressed archive with a vector of ten spike times for each neuron.
func manyVectors(t testing.TB, neurons int) []string {
	var data bytes.Buffer
	archive, random := zip.NewWriter(&data), rand.New(rand.NewPCG(1, 2))
	for neuron := range neurons {
		times := make([]float64, 10)
		for i := range times {
			times[i] = 100 * (float64(i) + random.Float64())
		}
		member, _ := archive.Create(fmt.Sprintf("arr_%d.npy", neuron))
		_, _ = io.WriteString(member, vector(times...))
	}
	_ = archive.Close()
	return files(t, data.String())
}

func TestVectorsOfOneLengthAreNotAllOpened(t *testing.T) {
	paths := manyVectors(t, 2*maxStreams)
	asks(t, paths, Options{TimeUnit: "ms"}, "--columns rows")
	if got, err := Read(paths, Options{TimeUnit: "ms", Columns: "rows"}); err != nil || math.Abs(got.Populations[0].MeanRate()-10) > 1e-4 {
		t.Error(got.Populations, err)
	}
}

func BenchmarkTwentyThousandVectors(b *testing.B) {
	paths := manyVectors(b, 20_000)
	for b.Loop() {
		if _, err := Read(paths, Options{TimeUnit: "ms", Columns: "rows"}); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB-from-system")
}
