package config

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Keys that give a file its structure.
const (
	populationsKey = "populations"
	projectionsKey = "projections"
	stimuliKey     = "stimuli"
	poissonSection = "poisson"
	fromKey        = "from"
	toKey          = "to"
	delayKey       = "delay" // one delay for all synapses: delay-min, with a delay-tau of 0
)

// synonyms lists, for a key, the other names that users of other simulators try.
var synonyms = map[string][]string{
	"n":              {"size", "neurons"},
	"k":              {"indegree", "in-degree"},
	"j":              {"weight"},
	"neuron":         {"model", "neuron-model", "neuron-kind", "neuron-type"},
	"tau":            {"tau-m"},
	"threshold":      {"v-th", "v-threshold", "theta"},
	"reset":          {"v-reset"},
	"refractory":     {"t-ref", "tau-ref"},
	"vt":             {"v-t"},
	"delta":          {"delta-t"},
	"poisson-weight": {"poisson-j"},
	"stimulus":       {"shape", "stimulus-shape", "stimulus-kind", "stimulus-type", "stimulus-file", "stimulus-csv", "stimulus-path", "stimulus-table"},
	"onset":          {"stimulus-start", "stimulus-at", "stimulus-time"},
	"width":          {"stimulus-duration"},
	"frequency":      {"stimulus-freq"},
	"warmup":         {"warm-up"},
	"seed":           {"seeds"},
	"temporal":       {"temporal-address"},
	"store":          {"store-url"},
	projectionsKey:   {"connections"},
}

// vocabulary maps every spelling of a key, without its hyphens, to the key.
var vocabulary = func() map[string]string {
	words := map[string]string{}
	for _, key := range slices.Concat(slices.Collect(maps.Keys(optionIndex)), commandKeys, []string{populationsKey, projectionsKey, stimuliKey, delayKey}) {
		words[squeeze(key)] = key
		for _, synonym := range synonyms[key] {
			words[squeeze(synonym)] = key
		}
	}
	for _, spec := range stimulusFields[1:] {
		words[stimulusSpec.Name+spec.Name] = spec.Name
	}
	return words
}()

func squeeze(key string) string { return strings.ReplaceAll(key, "-", "") }

// sections may group keys in a file. Inside one, "rate" is first tried as "poisson-rate".
var sections = []string{"network", "model", "defaults", "parameters", "params", "run", "sweep", "neuron", "input", "external", poissonSection, delayKey, "temporal", "store", "s3", "worker"}

// resolveKey returns the key that a name stands for inside a section, and the unit that it names.
func resolveKey(section, name string) (key, unit string, known bool) {
	bare, unit := textfile.SplitUnit(name)
	for _, try := range [][2]string{{textfile.Key(name), ""}, {bare, unit}} {
		inSection := section + try[0]
		if section == "external" {
			inSection = try[0] + "ext"
		}
		for _, spelling := range []string{inSection, try[0]} {
			if key, known := vocabulary[squeeze(spelling)]; known {
				return key, try[1], true
			}
		}
	}
	return "", "", false
}

var numberedStimulus = regexp.MustCompile(`^stimulus-?([1-9])$`)

// stimulusPrefix returns what precedes the fields of a population's stimulus, counted from 0.
func stimulusPrefix(i int) string {
	if i == 0 {
		return ""
	}
	return fmt.Sprintf("stimulus%d.", i+1)
}

func isStimulusField(key string) bool {
	return slices.ContainsFunc(stimulusFields, func(s param.Spec) bool { return s.Name == key })
}

// resolveField is resolveKey for a parameter that may be named with its sections, as in
// "neuron.tau" or "stimulus2.onset".
func resolveField(name string) (field, unit string, known bool) {
	section, prefix := "", ""
	steps := strings.Split(name, ".")
	for _, step := range steps[:len(steps)-1] {
		section = textfile.Key(step)
		if number := numberedStimulus.FindStringSubmatch(section); number != nil {
			section, prefix = stimulusSpec.Name, stimulusPrefix(int(number[1][0]-'1'))
		} else if section != stimulusSpec.Name && !slices.Contains(sections, section) {
			return "", "", false
		}
	}
	key, unit, _ := resolveKey(section, steps[len(steps)-1])
	o, known := optionOf(key)
	return prefix + key, unit, known && o.isParameter() && (prefix == "" || isStimulusField(key))
}

func optionNames(keep func(option) bool) []string {
	var names []string
	for _, o := range options {
		if keep(o) {
			names = append(names, o.Name)
		}
	}
	return names
}

// nearest returns the candidate that is the fewest edits from a word.
func nearest(word string, candidates []string) (best string, edits int) {
	word = strings.ToLower(word[:min(len(word), 64)])
	letters := func(s string) []rune { return slices.Sorted(slices.Values([]rune(s))) }
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(word, lower)
		if distance == 2 && slices.Equal(letters(word), letters(lower)) {
			distance = 1 // two letters swapped
		}
		if best == "" || distance < edits {
			best, edits = candidate, distance
		}
	}
	return best, edits
}

func unknownKey(origin, what, name string, candidates []string) error {
	best, _ := nearest(textfile.Key(name), candidates)
	return param.Errorf("%s: unknown %s %.60q: the nearest is %q", origin, what, name, best)
}
