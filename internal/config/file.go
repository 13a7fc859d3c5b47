package config

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// file is a campaign or network file, with its keys checked and its values as typed.
type file struct {
	path        string
	commandKeys []string // flags of the running command that this package does not declare
	top         block
	paths       []*entry // fields addressed by their path
	populations []*block
	projections []*block
}

// block is the top level of a file, a population or a projection.
type block struct {
	what     string // "population", "projection", or empty
	form     form
	rank     rank
	origin   string
	name     string
	from, to []string
	entries  []*entry
}

func (b *block) find(key string) *entry {
	if i := slices.IndexFunc(b.entries, func(e *entry) bool { return e.key == key }); i >= 0 {
		return b.entries[i]
	}
	return nil
}

func (b *block) add(e *entry) error {
	if first := b.find(e.key); first != nil {
		return e.errorf("%s is given twice, first at %s", e.key, first.origin)
	}
	b.entries = append(b.entries, e)
	return nil
}

func readFile(path string, r rank, commandKeys []string) (*file, error) {
	root, err := readDocument(path)
	if err != nil {
		return nil, err
	}
	return newFile(path, root, r, commandKeys)
}

func newFile(path string, root *node, r rank, commandKeys []string) (*file, error) {
	f := &file{path: path, commandKeys: commandKeys, top: block{rank: r}}
	return f, f.readKeys(&f.top, root, "")
}

func (f *file) at(n *node) string { return textfile.At(f.path, n.line) }

// isRemark reports whether a key is there for readers, editors or YAML anchors.
func isRemark(key string) bool {
	return strings.HasPrefix(key, "x-") || strings.HasPrefix(key, ".") ||
		slices.Contains([]string{"$schema", "description", "comment", "comments", "note", "notes", "remark", "remarks", "title"}, key)
}

func (f *file) readKeys(b *block, mapping *node, section string) error {
	for _, n := range mapping.children {
		if err := f.readKey(b, n, section); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) readKey(b *block, n *node, section string) error {
	word := textfile.Key(n.key)
	key, unit, known := resolveKey(section, n.key)
	switch {
	case isRemark(word):
		return nil
	case n.kind == yaml.MappingNode && slices.Contains(sections, word):
		return f.readKeys(b, n, sectionOf(word, n))
	case section == poissonSection && namesPoisson(n):
		return nil
	case word == "name" && (section == "neuron" || section == "model"):
		key = neuronSpec.Name
	case b.what != "" && b.form == ofPopulation && (word == "type" || word == "kind"):
		key, known = neuronSpec.Name, true
	case b.what != "" && slices.Contains(identityKeys[b.form], word):
		return f.readIdentity(b, n, word)
	case b.what == "" && slices.Contains(f.commandKeys, word):
		key, known = word, true
	case b.what == "" && word == "temporal-api-key", section == "temporal" && word == "api-key":
		return param.Errorf("%s: an API key does not belong in this file: use %s or %s", f.at(n), apiKeyFileSpec.Name, apiKeyVariable)
	case b.what == "" && !known && strings.Contains(n.key, "."):
		return f.readPaths(&node{kind: yaml.MappingNode, children: []*node{n}})
	}
	if !known {
		return unknownKey(f.at(n), strings.TrimSpace(b.what+" key"), n.key, b.keys())
	}
	if b.what != "" && !slices.Contains(b.keys(), key) {
		return param.Errorf("%s: %s is not a field of a %s, which has %s", f.at(n), key, b.what, strings.Join(b.keys(), ", "))
	}
	switch {
	case n.isEmpty():
		return nil
	case key == populationsKey:
		return f.readParts(&f.populations, n, block{what: "population", form: ofPopulation})
	case key == projectionsKey:
		return f.readParts(&f.projections, n, block{what: "projection", form: ofProjection})
	case key == setSpec.Name:
		return f.readPaths(n)
	case key == stimuliKey, key == stimulusSpec.Name && slices.ContainsFunc(n.items(), isMapping):
		return f.readStimuli(b, n)
	case key == delayKey:
		key = param.DelayMin.Name
		if err := b.add(&entry{key: param.DelayTau.Name, texts: []string{"0"}, rank: b.rank, origin: f.at(n)}); err != nil {
			return err
		}
	}
	return f.addEntry(b, n, key, unit)
}

// sectionOf tells an input of Poisson spikes, whose rate is theirs and not the population's own.
func sectionOf(word string, mapping *node) string {
	isWeight := func(n *node) bool { key, _, _ := resolveKey("", n.key); return key == param.J.Name }
	if word == "input" && (slices.ContainsFunc(mapping.children, namesPoisson) || slices.ContainsFunc(mapping.children, isWeight)) {
		return poissonSection
	}
	return word
}

func namesPoisson(n *node) bool {
	return slices.Contains([]string{"type", "kind"}, textfile.Key(n.key)) && textfile.Key(n.text) == poissonSection
}

func isMapping(n *node) bool { return n.kind == yaml.MappingNode }

var identityKeys = map[form][]string{
	ofPopulation: {"name"},
	ofProjection: {"name", fromKey, "source", "pre", toKey, "target", "post"},
}

// keys returns the keys that the block takes.
func (b *block) keys() []string { return blockKeys[b.what] }

var blockKeys = map[string][]string{
	"":           append(optionNames(func(option) bool { return true }), populationsKey, projectionsKey, stimuliKey),
	"population": append(optionNames(func(o option) bool { return o.form == ofPopulation }), "name", stimuliKey),
	"projection": append(optionNames(func(o option) bool { return o.form == ofProjection }), "name", fromKey, toKey, delayKey),
}

func (f *file) newEntry(n *node, key string, r rank) (*entry, error) {
	e := &entry{key: key, rank: r, origin: f.at(n), dir: filepath.Dir(f.path)}
	for _, item := range n.items() {
		if item.kind != yaml.ScalarNode {
			return nil, e.errorf("%s takes a value or a list of values; write a range as \"5:12:0.5\"", key)
		}
		if item != n && item.isEmpty() {
			return nil, param.Errorf("%s: the list of %s has an empty item", f.at(item), key)
		}
		e.texts = append(e.texts, item.text)
	}
	return e, nil
}

func (f *file) addEntry(b *block, n *node, key, unit string) error {
	e, err := f.newEntry(n, key, b.rank)
	if err != nil {
		return err
	}
	e.unit = unit
	return b.add(e)
}

func (f *file) readIdentity(b *block, n *node, word string) error {
	e, err := f.newEntry(n, word, b.rank)
	if err != nil {
		return err
	}
	ends := &b.to
	switch word {
	case "name":
		b.name = e.text()
		return nil
	case fromKey, "source", "pre":
		ends = &b.from
	}
	if *ends != nil {
		return e.errorf("%s is given twice, under two names", word)
	}
	*ends = e.texts
	return nil
}

// readParts reads populations or projections: a list of them, or a mapping from their names.
func (f *file) readParts(parts *[]*block, list *node, blank block) error {
	if len(*parts) > 0 {
		return param.Errorf("%s: %ss are given twice", f.at(list), blank.what)
	}
	if list.kind == yaml.ScalarNode {
		return param.Errorf("%s: %ss must be a list", f.at(list), blank.what)
	}
	for _, n := range list.children {
		b := blank
		b.rank, b.origin, b.name = ownField, f.at(n), cmp.Or(n.key, n.text)
		if n.kind == yaml.SequenceNode || n.key != "" && n.text != "" {
			return param.Errorf("%s: a %s is a set of keys and values; in a list, each begins with a hyphen", b.origin, b.what)
		}
		if err := f.readKeys(&b, n, ""); err != nil {
			return err
		}
		*parts = append(*parts, &b)
	}
	return nil
}

func (f *file) readPaths(n *node) error {
	if n.kind != yaml.MappingNode {
		e, err := f.newEntry(n, setSpec.Name, f.top.rank)
		if err != nil {
			return err
		}
		assignments, err := e.assignments()
		f.paths = append(f.paths, assignments...)
		return err
	}
	for _, child := range n.children {
		e, err := f.newEntry(child, child.key, f.top.rank)
		if err != nil {
			return err
		}
		f.paths = append(f.paths, e)
	}
	return nil
}

func (f *file) readStimuli(b *block, list *node) error {
	if len(list.items()) > param.MaxStimuli {
		return param.Errorf("%s: too many stimuli: the limit is %d", f.at(list), param.MaxStimuli)
	}
	for i, n := range list.items() {
		if !isMapping(n) {
			return param.Errorf("%s: a stimulus is a set of keys and values, as {shape: step, amplitude: 2}", f.at(n))
		}
		if err := f.readStimulus(b, n, stimulusPrefix(i)); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) readStimulus(b *block, mapping *node, prefix string) error {
	var shape *node
	inline := map[string]*entry{}
	for _, n := range mapping.children {
		key, unit, _ := resolveKey(stimulusSpec.Name, n.key)
		var err error
		switch column, columnUnit := textfile.SplitUnit(n.key); {
		case isRemark(textfile.Key(n.key)), n.isEmpty():
		case column == "times" || column == "values":
			if inline[column], err = f.newEntry(n, column, b.rank); err == nil {
				inline[column].unit = columnUnit
			}
		case key == stimulusSpec.Name && slices.Contains([]string{"table", "file", "csv"}, textfile.Key(n.text)):
			shape = n // another key names the file
		case key == populationsKey || column == "population":
			err = param.Errorf("%s: to stimulate one population, put the stimulus among its keys", f.at(n))
		case isStimulusField(key):
			err = f.addEntry(b, n, prefix+key, unit)
		default:
			err = unknownKey(f.at(n), "stimulus key", n.key, []string{"shape", "file", "target", "amplitude", "onset", "width", "frequency", "times", "values"})
		}
		if err != nil {
			return err
		}
	}
	if len(inline) == 0 {
		if shape != nil && b.find(prefix+stimulusSpec.Name) == nil {
			return param.Errorf("%s: this stimulus needs a file, or times and values", f.at(shape))
		}
		return nil
	}
	table, err := inlineTimeCourse(f.at(mapping), inline["times"], inline["values"])
	if err != nil {
		return err
	}
	return b.add(&entry{key: prefix + stimulusSpec.Name, rank: b.rank, origin: f.at(mapping), table: table})
}
