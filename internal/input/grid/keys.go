package grid

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// The keys that give a file its structure.
const (
	populationsKey  = "populations"
	projectionsKey  = "projections"
	stimuliKey      = "stimuli"
	setKey          = "set"
	variablesKey    = "variables"
	nameKey         = "name"
	fromKey         = "from"
	toKey           = "to"
	delayKey        = "delay" // one delay for all synapses: delay-min, with a delay-tau of 0
	poissonSection  = "poisson"
	decisionSection = "decision"
)

// sections are keys that only group other keys. Inside "poisson", "rate" is first tried as "poisson-rate".
var sections = []string{"network", "model", "defaults", "parameters", "params", "run", "sweep", "neuron", "input", "external", poissonSection, delayKey, decisionSection}

// BlockKeys returns the keys that a population or a projection takes in a file.
func BlockKeys(owner param.Owner) []string {
	if owner == param.Population {
		return append(parameterNames(owner), nameKey, stimuliKey, sharedKey, regionKey)
	}
	return append(parameterNames(owner), nameKey, fromKey, toKey, betweenKey, delayKey)
}

// parameterNames lists the parameters that belong to any of the owners.
func parameterNames(owners param.Owner) (names []string) {
	for _, spec := range param.All() {
		if spec.Owner&owners != 0 {
			names = append(names, spec.Name)
		}
	}
	return names
}

// specOf returns the parameter behind a field, such as "amplitude" or "stimulus2.amplitude" or "poisson2.rate".
func specOf(field string) (param.Spec, bool) {
	if field == vthKey {
		return param.Threshold, true
	}
	if laterPoisson.MatchString(field) {
		return param.Lookup(firstPoisson + lastSegment(field))
	}
	return param.Lookup(lastSegment(field))
}

// IsParameter reports whether a key names a parameter, as opposed to a setting of the process.
func IsParameter(key string) bool {
	_, isParameter := specOf(key)
	return isParameter
}

// isGlobal reports whether a parameter has one value for the whole network.
func isGlobal(spec param.Spec) bool { return spec.Owner == param.Network || spec.Owner == param.Run }

func lastSegment(path string) string { return path[strings.LastIndex(path, ".")+1:] }

// vocabulary maps every accepted spelling of a key, without its hyphens, to the key. Where the
// spelling implies a unit, as NEST's I_e does, that unit follows the key after a space.
type vocabulary map[string]string

// newVocabulary knows the parameters, the keys that give a file its structure, and the others given.
func newVocabulary(others ...param.Spec) vocabulary {
	v := vocabulary{"connections": projectionsKey, "vth": vthKey, "vthresh": vthKey}
	for _, spec := range slices.Concat(others, param.All()) {
		for _, spelling := range append([]string{spec.Name}, spec.Synonyms...) {
			spelling, unit, _ := strings.Cut(spelling, " ")
			v[withoutHyphens(spelling)] = strings.TrimSpace(spec.Name + " " + unit)
		}
	}
	for _, key := range []string{populationsKey, projectionsKey, stimuliKey, setKey, variablesKey, nameKey, delayKey, RegionsKey, ConnectomeKey, MeasuredFCKey} {
		v[key] = key
	}
	for _, field := range stimulusDetails {
		v[stimulusSpec.Name+field] = field
	}
	return v
}

func withoutHyphens(key string) string { return strings.ReplaceAll(key, "-", "") }

// key returns the key that a name stands for inside a section, or "", and the unit that it names.
func (v vocabulary) key(section, name string) (key, unit string) {
	lookup := func(word string) string {
		inSection := section + word
		if section == "external" {
			inSection = word + "ext"
		}
		if key, known := v[withoutHyphens(inSection)]; known {
			return key
		}
		return v[withoutHyphens(word)]
	}
	if key := lookup(textfile.Key(name)); key != "" {
		key, unit, _ = strings.Cut(key, " ")
		return key, unit
	}
	word, unit := textfile.SplitUnit(name)
	key, _, _ = strings.Cut(lookup(word), " ")
	return key, unit
}

var numberedStimulus = regexp.MustCompile(`^stimulus-?([1-9])$`)

// field resolves a parameter that may be named with its sections, as "neuron.tau" or "stimulus2.onset".
func (v vocabulary) field(name string) (field, unit string, known bool) {
	section, prefix, input := "", "", 0
	segments := strings.Split(name, ".")
	for _, segment := range segments[:len(segments)-1] {
		section = textfile.Key(segment)
		if match := numberedStimulus.FindStringSubmatch(section); match != nil {
			section, prefix = stimulusSpec.Name, stimulusPrefixes[match[1][0]-'1']
		} else if match := laterPoisson.FindStringSubmatch(section); match != nil {
			section, input = poissonSection, int(match[1][0]-'1')
		} else if section != stimulusSpec.Name && !slices.Contains(sections, section) {
			return "", "", false
		}
	}
	key, unit := v.key(section, lastSegment(name))
	if key == delayKey {
		key = param.DelayMin.Name
	}
	if input > 0 {
		return poissonField(input, key), unit, strings.HasPrefix(key, firstPoisson)
	}
	return prefix + key, unit, IsParameter(key) && (prefix == "" || isStimulusField(key))
}

// stimulusPrefixes holds what precedes the fields of each stimulus of a population: "", "stimulus2.", ...
var stimulusPrefixes = func() (prefixes [param.MaxStimuli]string) {
	for i := 1; i < len(prefixes); i++ {
		prefixes[i] = fmt.Sprintf("stimulus%d.", i+1)
	}
	return prefixes
}()
