package grid

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/document"
	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// OtherKeys are the keys at the top level of a file that the caller of ReadFile reads itself.
type OtherKeys struct {
	Keys     []param.Spec
	Sections []string // that may group them
}

// ReadFile reads a campaign or network file and checks its keys. The other keys are returned among
// the description's Entries.
func ReadFile(path string, rank Rank, other OtherKeys) (Description, error) {
	root, err := document.Read(path)
	if err != nil {
		return Description{}, err
	}
	r := fileReader{path: path, vocabulary: newVocabulary(other.Keys...), sections: slices.Concat(sections, other.Sections)}
	top := openBlock{rank: rank, keys: append(parameterNames(param.AnyOwner), populationsKey, projectionsKey, stimuliKey, variablesKey, RegionsKey, ConnectomeKey, MeasuredFCKey)}
	for _, spec := range other.Keys {
		top.keys = append(top.keys, spec.Name)
	}
	err = r.readKeys(&top, root, "")
	r.result.Entries = top.Entries
	return r.result, err
}

type fileReader struct {
	path       string
	vocabulary vocabulary
	sections   []string
	result     Description
}

// openBlock is the population, the projection or the top level that is being read.
type openBlock struct {
	Block
	kind string // "population", "projection", or empty for the top level
	keys []string
	rank Rank
}

func (b *openBlock) add(e Entry) error {
	if first := Find(b.Entries, e.Key); first != nil {
		return e.Errorf("%s is given twice, first at %s", e.Key, first.Origin)
	}
	b.Entries = append(b.Entries, e)
	return nil
}

func (r *fileReader) at(n *document.Node) string { return textfile.At(r.path, n.Line) }

func (r *fileReader) readKeys(b *openBlock, mapping *document.Node, section string) error {
	for _, n := range mapping.Children {
		if err := r.readKey(b, n, section); err != nil {
			return err
		}
	}
	return nil
}

// readKey works out which key a node stands for, and reads its value.
func (r *fileReader) readKey(b *openBlock, n *document.Node, section string) error {
	word := textfile.Key(n.Key)
	key, unit := r.vocabulary.key(section, n.Key)
	switch {
	case textfile.IsRemark(word), section == poissonSection && saysPoisson(n):
		return nil
	case word == poissonSection && n.Kind == document.List && b.kind != "projection":
		return r.readPoissonList(b, n)
	case n.IsMapping() && word == "input" && r.isPoissonInput(n):
		return r.readKeys(b, n, poissonSection)
	case n.IsMapping() && slices.Contains(r.sections, word):
		return r.readKeys(b, n, word)
	case word == nameKey && (section == "neuron" || section == "model"), b.kind == "population" && (word == "type" || word == "kind"):
		key = neuronSpec.Name
	case b.kind != "" && word == nameKey:
		e, err := r.entry(b, n, word)
		b.Name = e.Text()
		return err
	case b.kind == "projection" && slices.Contains([]string{fromKey, "source", "pre"}, word):
		return r.readEnd(b, n, &b.From)
	case b.kind == "projection" && slices.Contains([]string{toKey, "target", "post"}, word):
		return r.readEnd(b, n, &b.To)
	case b.kind == "population" && (word == sharedKey || word == regionKey), b.kind == "projection" && word == betweenKey:
		return r.readPlace(b, n, word)
	case b.kind == "" && key == "" && strings.Contains(n.Key, "."): // a path, such as E.mu
		return r.readPaths(b, &document.Node{Kind: document.Mapping, Children: []*document.Node{n}})
	case key == "":
		return unknownKey(r.at(n), strings.TrimSpace(b.kind+" key"), n.Key, b.keys)
	}
	isField := slices.Contains(b.keys, key) || key == vthKey && b.kind == "population"
	if b.kind != "" && !isField {
		return param.Errorf("%s: %s is not a field of a %s, which has %s", r.at(n), key, b.kind, strings.Join(b.keys, ", "))
	}
	return r.readValue(b, n, key, unit)
}

func (r *fileReader) readValue(b *openBlock, n *document.Node, key, unit string) error {
	switch {
	case n.IsEmpty():
		return nil
	case key == populationsKey:
		return r.readBlocks(&r.result.Populations, n, "population", BlockKeys(param.Population))
	case key == projectionsKey:
		return r.readBlocks(&r.result.Projections, n, "projection", BlockKeys(param.Projection))
	case key == variablesKey:
		return r.readVariables(n)
	case key == setKey:
		return r.readPaths(b, n)
	case key == stimuliKey, key == stimulusSpec.Name && slices.ContainsFunc(n.Items(), (*document.Node).IsMapping):
		return r.readStimuli(b, n)
	case key == delayKey:
		key = param.DelayMin.Name
		if err := b.add(Entry{Key: param.DelayTau.Name, Texts: []string{"0"}, Rank: b.rank, Origin: r.at(n)}); err != nil {
			return err
		}
	}
	return r.addEntry(b, n, key, unit)
}

// isPoissonInput reports whether an "input" describes Poisson spikes: it says so, or it has a weight.
// Its "rate" is then that of the spikes, and not the wanted rate of the population.
func (r *fileReader) isPoissonInput(input *document.Node) bool {
	return slices.ContainsFunc(input.Children, func(n *document.Node) bool {
		key, _ := r.vocabulary.key("", n.Key)
		return key == param.J.Name || saysPoisson(n)
	})
}

func saysPoisson(n *document.Node) bool {
	return slices.Contains([]string{"type", "kind"}, textfile.Key(n.Key)) && textfile.Key(n.Text) == poissonSection
}

// entry reads a value or a list of values.
func (r *fileReader) entry(b *openBlock, n *document.Node, key string) (Entry, error) {
	e := Entry{Key: key, Rank: b.rank, Origin: r.at(n), Dir: filepath.Dir(r.path)}
	for _, item := range n.Items() {
		if item.Kind != document.Scalar {
			return e, e.Errorf("%s takes a value or a list of values; write a range as \"5:12:0.5\"", key)
		}
		if item != n && item.IsEmpty() {
			return e, param.Errorf("%s: the list of %s has an empty item", r.at(item), key)
		}
		e.Texts = append(e.Texts, item.Text)
	}
	return e, nil
}

func (r *fileReader) addEntry(b *openBlock, n *document.Node, key, unit string) error {
	e, err := r.entry(b, n, key)
	e.Unit = unit
	e.Written, _ = textfile.SplitUnit(n.Key)
	return cmp.Or(err, b.add(e))
}

// readEnd reads the sources or the targets of a projection.
func (r *fileReader) readEnd(b *openBlock, n *document.Node, names *[]string) error {
	e, err := r.entry(b, n, textfile.Key(n.Key))
	if *names != nil {
		return e.Errorf("%s is given twice, under two names", e.Key)
	}
	*names = e.Texts
	return err
}

// readPlace reads where a population or a projection lies among the regions.
func (r *fileReader) readPlace(b *openBlock, n *document.Node, key string) error {
	e, err := r.entry(b, n, key)
	switch word := textfile.Key(e.Text()); {
	case err != nil, n.IsEmpty():
	case key == regionKey && len(e.Texts) == 1:
		b.Region = e.Text()
	case key == regionKey:
		err = e.Errorf("a population has one region: to repeat it in several, list them under %s", RegionsKey)
	case key == betweenKey:
		if b.Between = word == RegionsKey; !b.Between {
			err = e.Errorf("between = %.60q is unknown: write between: regions, and name the populations under from and to", e.Text())
		}
	default:
		if b.Shared = slices.Contains([]string{"true", "yes", "on", "1"}, word); !b.Shared && !slices.Contains([]string{"false", "no", "off", "0"}, word) {
			err = e.Errorf("shared = %.60q is neither true nor false", e.Text())
		}
	}
	return err
}

// readBlocks reads populations or projections: a list of them, or a mapping from their names.
func (r *fileReader) readBlocks(blocks *[]Block, list *document.Node, kind string, keys []string) error {
	if len(*blocks) > 0 {
		return param.Errorf("%s: %ss are given twice", r.at(list), kind)
	}
	if list.Kind == document.Scalar {
		return param.Errorf("%s: %ss must be a list", r.at(list), kind)
	}
	for _, n := range list.Children {
		if n.Kind == document.List || n.Key != "" && n.Text != "" {
			return param.Errorf("%s: a %s is a set of keys and values; in a list, each begins with a hyphen", r.at(n), kind)
		}
		b := openBlock{Block: Block{Name: cmp.Or(n.Key, n.Text), Origin: r.at(n)}, kind: kind, keys: keys, rank: rankBlock}
		if err := r.readKeys(&b, n, ""); err != nil {
			return err
		}
		*blocks = append(*blocks, b.Block)
	}
	return nil
}

func (r *fileReader) readVariables(mapping *document.Node) error {
	if !mapping.IsMapping() {
		return param.Errorf("%s: variables are names with their values, as {g: 5, j_exc: 0.1}", r.at(mapping))
	}
	if len(r.result.Variables)+len(mapping.Children) > param.MaxVariables {
		return param.Errorf("%s: too many variables: the limit is %d", r.at(mapping), param.MaxVariables)
	}
	for _, n := range mapping.Children {
		e, err := r.entry(&openBlock{rank: rankBlock}, n, n.Key)
		if err != nil {
			return err
		}
		r.result.Variables = append(r.result.Variables, e)
	}
	return nil
}

// readPaths reads "set": texts of the form PATH=VALUES, or a mapping from paths to values.
func (r *fileReader) readPaths(b *openBlock, n *document.Node) error {
	if !n.IsMapping() {
		e, entryErr := r.entry(b, n, setKey)
		paths, err := e.SplitPaths()
		r.result.Paths = append(r.result.Paths, paths...)
		return cmp.Or(entryErr, err)
	}
	for _, child := range n.Children {
		e, err := r.entry(b, child, child.Key)
		if err != nil {
			return err
		}
		r.result.Paths = append(r.result.Paths, e)
	}
	return nil
}
