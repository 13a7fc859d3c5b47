// Package document reads a YAML, JSON or TOML file into a tree that keeps the order and the line
// of every key. Every error is bad input (*param.Error).
package document

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Kind is the kind of a Node.
type Kind int

// The kinds.
const (
	Scalar Kind = iota
	List
	Mapping
)

// Node is a value in a file. A scalar is kept as text, so that YAML's `n` does not become false,
// 1:30 does not become ninety, and 0.1 stays exact.
type Node struct {
	Kind     Kind
	Key      string // of a child of a mapping
	Text     string // of a scalar
	Line     int
	Children []*Node
}

// IsEmpty reports whether the node is null or an empty text.
func (n *Node) IsEmpty() bool { return n.Kind == Scalar && n.Text == "" }

// IsMapping reports whether the node holds keys and values.
func (n *Node) IsMapping() bool { return n.Kind == Mapping }

// Items returns the elements of a list. Any other node counts as a list of one.
func (n *Node) Items() []*Node {
	if n.Kind == List {
		return n.Children
	}
	return []*Node{n}
}

var (
	codeFence = regexp.MustCompile("(?m)^```[a-z]* *$") // left over when a file is copied from a web page
	tomlStart = regexp.MustCompile(`\A(?:\s*#.*\n)*\s*(?:[\w"-]+\s*=|\[\[?[\w.-]+\]\]?\s*\n)`)
)

// Read returns the mapping at the top of a file. The file is TOML if its extension says so, or if
// it is not named as YAML and begins with `key =` or `[table]`.
func Read(path string) (*Node, error) {
	text, err := textfile.ReadAll(path, param.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	text = codeFence.ReplaceAllString(text, "")
	extension := strings.ToLower(filepath.Ext(path))
	isNamedYAML := extension == ".yaml" || extension == ".yml"
	if extension == ".toml" || !isNamedYAML && tomlStart.MatchString(text) {
		return parseTOML(path, text)
	}
	return parseYAML(path, text)
}

func tooDeep(origin string) error {
	return param.Errorf("%s: nested too deeply, or an alias contains itself: the limit is %d levels", origin, param.MaxNesting)
}
