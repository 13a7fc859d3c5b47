package config

import (
	"errors"
	"sort"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// tomlTree builds nodes from TOML's syntax tree, which alone knows lines and numbers as typed.
type tomlTree struct {
	path     string
	lineEnds []int
	members  map[member]*node
}

type member struct {
	table *node
	key   string
}

func parseTOML(path, text string) (*node, error) {
	t := tomlTree{path: path, members: map[member]*node{}}
	for i := range len(text) {
		if text[i] == '\n' {
			t.lineEnds = append(t.lineEnds, i)
		}
	}
	root := &node{kind: yaml.MappingNode}
	var parser unstable.Parser
	data := []byte(text)
	parser.Reset(data)
	for table, depth := root, 0; parser.NextExpression(); {
		var err error
		switch expression := parser.Expression(); expression.Kind {
		case unstable.KeyValue:
			err = t.assign(table, expression, depth)
		case unstable.Table, unstable.ArrayTable:
			table, depth, err = t.descend(root, expression, 0)
			if err == nil && expression.Kind == unstable.ArrayTable {
				list := table
				table = &node{kind: yaml.MappingNode, line: t.line(expression.Child())}
				list.kind, list.children = yaml.SequenceNode, append(list.children, table)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if err := parser.Error(); err != nil {
		if located, ok := errors.AsType[*unstable.ParserError](err); ok {
			// The highlight is a slice of the data.
			path = textfile.At(path, 1+sort.SearchInts(t.lineEnds, cap(data)-cap(located.Highlight)))
		}
		if strings.Contains(err.Error(), "nested") {
			return nil, tooDeep(path)
		}
		return nil, param.Errorf("%s: %v (in TOML, words, ranges and units need quotes)", path, err)
	}
	return root, nil
}

func (t *tomlTree) line(n *unstable.Node) int {
	return 1 + sort.SearchInts(t.lineEnds, int(n.Raw.Offset))
}

// descend follows a dotted key from a table, creating what is missing.
func (t *tomlTree) descend(table *node, expression *unstable.Node, depth int) (*node, int, error) {
	for keys := expression.Key(); keys.Next(); {
		key, line := string(keys.Node().Data), t.line(keys.Node())
		if depth++; depth > param.MaxNesting {
			return nil, 0, tooDeep(textfile.At(t.path, line))
		}
		if table.kind == yaml.SequenceNode {
			table = table.children[len(table.children)-1]
		}
		child := t.members[member{table, key}]
		if child == nil {
			child = &node{kind: yaml.MappingNode, key: key, line: line}
			t.members[member{table, key}] = child
			table.children = append(table.children, child)
		} else if !canReopen(child, expression.Kind, keys.IsLast()) {
			return nil, 0, param.Errorf("%s: %.60q is given twice, first on line %d", textfile.At(t.path, line), key, child.line)
		}
		table = child
	}
	return table, depth, nil
}

// canReopen reports whether an expression may add to a key that already exists.
func canReopen(n *node, by unstable.Kind, isLast bool) bool {
	holdsTables := n.kind == yaml.SequenceNode && len(n.children) > 0 && isMapping(n.children[len(n.children)-1])
	switch {
	case !isLast:
		return isMapping(n) || holdsTables
	case by == unstable.ArrayTable:
		return holdsTables
	}
	return by == unstable.Table && isMapping(n)
}

func (t *tomlTree) assign(table *node, expression *unstable.Node, depth int) error {
	target, depth, err := t.descend(table, expression, depth)
	if err != nil {
		return err
	}
	return t.fill(target, expression.Value(), depth)
}

func (t *tomlTree) fill(n *node, value *unstable.Node, depth int) error {
	if depth > param.MaxNesting {
		return tooDeep(textfile.At(t.path, n.line))
	}
	switch value.Kind {
	case unstable.Array:
		n.kind = yaml.SequenceNode
		for items := value.Children(); items.Next(); {
			item := &node{kind: yaml.MappingNode, line: max(n.line, t.line(items.Node()))}
			n.children = append(n.children, item)
			if err := t.fill(item, items.Node(), depth+1); err != nil {
				return err
			}
		}
	case unstable.InlineTable:
		for pairs := value.Children(); pairs.Next(); {
			if err := t.assign(n, pairs.Node(), depth); err != nil {
				return err
			}
		}
	default:
		n.kind, n.text = yaml.ScalarNode, strings.TrimSpace(string(value.Data))
	}
	return nil
}
