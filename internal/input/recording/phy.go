package recording

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// The files in which Kilosort and Phy keep each spike's sample number and cluster, and the sampling rate.
const (
	sorterTimes     = "spike_times.npy"
	sorterClusters  = "spike_clusters.npy"
	sorterTemplates = "spike_templates.npy" // the clusters, until Phy has saved its own
	sorterSettings  = "params.py"
)

// labelFiles may label the clusters. A later one overrules an earlier: Phy's come after Kilosort's.
var labelFiles = []string{"cluster_KSLabel.tsv", "cluster_groups.csv", "cluster_info.tsv", "cluster_group.tsv"}

// unsorted is Phy's label of a cluster that nobody has judged.
const unsorted = "unsorted"

// usualLabels says whether a cluster is taken for one neuron. "mua" marks the spikes of several.
var usualLabels = map[string]bool{"good": true, unsorted: true, "mua": false, "noise": false}

// pairSorterFiles returns a file for each path. A sorter's times, or its folder, bring along
// the clusters that lie beside them.
func pairSorterFiles(paths []string) []file {
	var files []file
	for _, path := range paths {
		f := file{path: path}
		if times := filepath.Join(path, sorterTimes); exists(times) {
			f.path = times
		}
		for _, name := range []string{sorterTemplates, sorterClusters} {
			if prefix, ok := strings.CutSuffix(f.path, sorterTimes); ok && exists(prefix+name) {
				f.clusters = prefix + name
			}
		}
		files = append(files, f)
	}
	return slices.DeleteFunc(slices.Clone(files), func(f file) bool {
		return slices.ContainsFunc(files, func(times file) bool { return filepath.Clean(times.clusters) == filepath.Clean(f.path) })
	})
}

// readSorterFolder reads a sorter's times with what the files beside them declare.
func (r *reader) readSorterFolder(f file, times *array, open func(path string) (*array, error)) error {
	prefix := strings.TrimSuffix(f.path, sorterTimes)
	names, vectors := []string{"time"}, []*array{times}
	if f.clusters != "" {
		clusters, err := open(f.clusters)
		if err != nil {
			return err
		}
		names, vectors = append(names, "cluster"), append(vectors, clusters)
		if times.isInteger {
			names[0] = "time (samples)"
		}
	}
	source, err := vectorRows(f.path, vectors...)
	if err != nil {
		return err
	}
	t, err := source.table(names)
	if err != nil || source.length == 0 {
		return err
	}
	// Times with fractions have been converted since, and no longer count samples.
	if t.sampledIn = prefix + sorterSettings; exists(t.sampledIn) && areWhole(t.sampleNumbers(0)) {
		if t.samplingRate, err = readSamplingRate(t.sampledIn); err != nil {
			return err
		}
	}
	if t.listsNeurons = f.clusters != ""; t.listsNeurons {
		if source.leaveOut, t.remark, err = r.chooseClusters(prefix); err != nil {
			return err
		}
	}
	return r.readTable(f, t)
}

var sampleRateLine = regexp.MustCompile(`(?m)^sample_rate\s*=([^#\n]*)`)

// readSamplingRate returns the Hz that params.py gives, or 0 if it gives none. The file is never run.
func readSamplingRate(path string) (float64, error) {
	text, err := textfile.ReadAll(path, param.MaxFileBytes)
	lines := sampleRateLine.FindAllStringSubmatch(text, -1)
	if err != nil || lines == nil {
		return 0, err
	}
	exact, _, err := samplingSpec.Parse(lines[len(lines)-1][1])
	if err == nil {
		hz, _ := exact.Float64()
		if err = samplingSpec.Check(hz); err == nil {
			return hz, nil
		}
	}
	return 0, fmt.Errorf("%s: %w", path, err)
}

// chooseClusters returns which rows to leave out for their cluster's label, and a remark that says so.
func (r *reader) chooseClusters(prefix string) (leaveOut func([]cell) bool, remark string, err error) {
	labels := map[float64]string{}
	for _, name := range labelFiles {
		if exists(prefix + name) {
			if err := readClusterLabels(prefix+name, labels); err != nil {
				return nil, "", err
			}
		}
	}
	isUsed := usualLabels
	if len(r.Clusters) > 0 {
		isUsed = map[string]bool{}
		for _, label := range r.Clusters {
			isUsed[textfile.Key(label)] = true
		}
	}
	clusters := map[string]int{unsorted: 0} // by label
	for _, label := range labels {
		clusters[label]++
	}
	present := slices.Sorted(maps.Keys(clusters))
	for _, label := range r.Clusters {
		if _, isUsual := usualLabels[textfile.Key(label)]; !isUsual && clusters[textfile.Key(label)] == 0 {
			return nil, "", param.Errorf("clusters = %q is unknown: the labels are %s", label, strings.Join(present, ", "))
		}
	}
	var omitted []string
	for _, label := range present {
		if _, isKnown := isUsed[label]; !isKnown && len(r.Clusters) == 0 {
			return nil, "", Ambiguous("%s: it is unclear whether the clusters labelled %q are neurons: list the labels to use, as --clusters good or --clusters good,%s", prefix+sorterTimes, label, label)
		}
		if !isUsed[label] && clusters[label] > 0 {
			omitted = append(omitted, english.Plural(clusters[label], "cluster", "")+" labelled "+label)
		}
	}
	if omitted != nil {
		remark = ", without " + english.WordSeries(omitted, "and")
	}
	return func(row []cell) bool { return !isUsed[cmp.Or(labels[row[1].number], unsorted)] }, remark, nil
}

// readClusterLabels adds the labels that a table gives to clusters.
func readClusterLabels(path string, labels map[float64]string) error {
	return openTable(path, []string{"cluster-id", "id", "group", "kslabel"}, func(t *table) error {
		id, label := t.find("cluster-id", "id"), t.find("group", "kslabel")
		if len(t.sample) > 0 && (id == absent || label == absent) {
			return t.Errorf("the labels of clusters need the columns cluster_id and group")
		}
		for t.Next() {
			cluster, err := t.Number(id, &neuronSpec)
			if err != nil {
				return err
			}
			if word := textfile.Key(t.Text(label)); word != "" && word != unsorted && word != "nan" {
				labels[cluster] = word
			}
		}
		return t.Err()
	})
}
