package document

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

func parseTOML(path, text string) (*Node, error) {
	root := map[string]any{}
	if err := toml.Unmarshal([]byte(text), &root); err != nil {
		origin := path
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := located.Position()
			origin = textfile.At(path, line)
		}
		return nil, param.Errorf("%s: %s (in TOML a key stands once, and words, ranges and units need quotes)", origin, strings.TrimPrefix(err.Error(), "toml: "))
	}
	n, _ := findTOMLKeys(text).convert(root, 0)
	if n.depth() > param.MaxNesting {
		return nil, tooDeep(path)
	}
	return n, nil
}

func (n *Node) depth() (depth int) {
	for _, child := range n.Children {
		depth = max(depth, child.depth()+1)
	}
	return depth
}

// tomlKeys lists the keys of a file as they stand in its text. The library's maps have neither
// order nor lines, but the order of populations decides results, and messages name a line.
type tomlKeys []struct {
	name   string
	line   int
	placed bool
}

const tomlWord = `"(?:[^"\\]|\\.)*"|'[^']*'|[\w-]+`

var (
	tomlWords = regexp.MustCompile(tomlWord)
	// tomlKey captures a table's header, or a dotted key before "=". It also matches comments and
	// strings, so that their content is skipped.
	tomlKey = regexp.MustCompile(`^\s*\[+(.*?)\]+\s*(?:#|$)|((?:(?:` + tomlWord + `)\s*\.?\s*)+)=|#.*|` + tomlWord)
)

func findTOMLKeys(text string) tomlKeys {
	keys := tomlKeys{{line: 1, placed: true}} // the top of the file
	for i, line := range strings.Split(text, "\n") {
		for _, match := range tomlKey.FindAllStringSubmatch(line, -1) {
			for _, word := range tomlWords.FindAllString(match[1]+match[2], -1) {
				keys = append(keys, tomlKeys{{name: strings.Trim(word, `"'`), line: i + 1}}...)
			}
		}
	}
	return keys
}

// convert turns a decoded value, whose key is keys[at], into a node. It also returns the position
// of the last key that it placed, from which the next element of a list goes on.
func (keys tomlKeys) convert(value any, at int) (n *Node, last int) {
	n, last = &Node{Line: keys[at].line}, at
	add := func(key string, value any, at int) {
		var child *Node
		child, last = keys.convert(value, at)
		child.Key = key
		n.Children = append(n.Children, child)
	}
	switch value := value.(type) {
	case []any:
		n.Kind = List
		for _, item := range value {
			add("", item, last)
		}
	case map[string]any:
		n.Kind = Mapping
		for i := at; i < len(keys) && len(value) > 0; i++ {
			if child, found := value[keys[i].name]; found && !keys[i].placed {
				keys[i].placed = true
				delete(value, keys[i].name)
				add(keys[i].name, child, i)
			}
		}
		for _, key := range slices.Sorted(maps.Keys(value)) { // written with escapes
			add(key, value[key], at)
		}
	default:
		n.Text = strings.TrimSpace(fmt.Sprint(value))
	}
	return n, last
}
