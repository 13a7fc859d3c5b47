package config

import (
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// node is a value of a YAML, TOML or JSON file. Scalars stay as typed, so that `n` is not false,
// 1:30 is not ninety and 0.1 is exact.
type node struct {
	kind     yaml.Kind // scalar, sequence or mapping
	key      string    // within a mapping
	text     string
	line     int
	children []*node
}

func (n *node) isEmpty() bool { return n.kind == yaml.ScalarNode && n.text == "" }

// items returns a sequence's elements, or else the node alone.
func (n *node) items() []*node {
	if n.kind == yaml.SequenceNode {
		return n.children
	}
	return []*node{n}
}

func readDocument(path string) (*node, error) {
	text, err := textfile.ReadAll(path, param.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	return parseDocument(path, text)
}

var (
	tomlLine     = regexp.MustCompile(`\A(?:\s*#.*\n)*\s*(?:[\w"-]+\s*=|\[\[?[\w.-]+\]\]?\s*\n)`)
	tabIndent    = regexp.MustCompile(`(?m)^[ \t]*\t[ \t]*`)
	spaceIndent  = regexp.MustCompile(`(?m)^ +[^ \t\n#]`)
	codeFence    = regexp.MustCompile("(?m)^```[a-z]* *$") // left by copying from a page
	slashComment = regexp.MustCompile(`\A(?:\s*//.*)+`)
	jsonString   = regexp.MustCompile(`(?m)"(?:[^"\\\n]|\\.)*"|(?:^|[ \t])//.*`) // or a comment
	yamlSyntax   = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
)

// parseDocument returns the file's top mapping. JSON is read as the YAML that it also is.
func parseDocument(path, text string) (*node, error) {
	text = codeFence.ReplaceAllString(text, "")
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".toml" || extension != ".yaml" && extension != ".yml" && tomlLine.MatchString(text) {
		return parseTOML(path, text)
	}
	if isJSON(text) {
		text = jsonAsYAML(text)
	}
	text, err := expandTabs(path, text)
	if err != nil {
		return nil, err
	}
	root := &node{kind: yaml.MappingNode}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); err != nil {
			return root, syntaxError(path, err)
		}
		e := expansion{path: path, room: param.MaxFileValues}
		top, err := e.expand(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case top.isEmpty():
		case top.kind != yaml.MappingNode:
			return nil, param.Errorf("%s: expected settings as key: value, with a space after the colon", textfile.At(path, top.line))
		case len(root.children) > 0:
			return nil, param.Errorf("%s: a second document begins: a file holds only one", textfile.At(path, top.line))
		default:
			root = top
		}
	}
}

func isJSON(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(slashComment.ReplaceAllString(text, "")), "{")
}

// jsonAsYAML removes what JSON and its commented dialect have and YAML lacks.
func jsonAsYAML(text string) string {
	return jsonString.ReplaceAllStringFunc(text, func(token string) string {
		var unquoted string
		switch {
		case token[0] != '"':
			return token[:strings.Index(token, "/")]
		case !strings.Contains(token, `\`) || json.Unmarshal([]byte(token), &unquoted) != nil:
			return token
		}
		return strconv.Quote(unquoted)
	})
}

// expandTabs takes tabs as indentation, which YAML forbids, wherever their width cannot matter.
func expandTabs(path, text string) (string, error) {
	if !strings.Contains(text, "\t") {
		return text, nil
	}
	if !isJSON(text) && spaceIndent.MatchString(text) {
		for i, line := range strings.Split(text, "\n") {
			if content := strings.TrimSpace(line); content != "" && content[0] != '#' && tabIndent.MatchString(line) {
				return "", param.Errorf("%s: this line is indented with a tab and others with spaces: use spaces throughout", textfile.At(path, i+1))
			}
		}
	}
	return tabIndent.ReplaceAllStringFunc(text, func(indent string) string { return strings.ReplaceAll(indent, "\t", "  ") }), nil
}

func syntaxError(path string, err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	message := err.Error()
	if parts := yamlSyntax.FindStringSubmatch(message); parts != nil {
		message = message[len(parts[0]):]
		if line, err := strconv.Atoi(parts[1]); err == nil {
			path = textfile.At(path, line)
		}
	}
	if strings.Contains(message, "max depth") {
		return tooDeep(path)
	}
	return param.Errorf("%s: %s", path, message)
}

func tooDeep(origin string) error {
	return param.Errorf("%s: nested too deeply, or an alias contains itself: the limit is %d levels", origin, param.MaxNesting)
}

// expansion replaces aliases and merge keys by what they name, within the limits.
type expansion struct {
	path string
	room int
}

func (e *expansion) expand(y *yaml.Node, depth int) (*node, error) {
	if depth > param.MaxNesting {
		return nil, tooDeep(textfile.At(e.path, y.Line))
	}
	if e.room--; e.room < 0 {
		return nil, param.Errorf("%s: the file has too many values once its aliases are expanded: the limit is %d", textfile.At(e.path, y.Line), param.MaxFileValues)
	}
	switch y.Kind {
	case yaml.AliasNode:
		return e.expand(y.Alias, depth+1)
	case yaml.MappingNode:
		return e.expandMapping(y, depth)
	}
	n := &node{kind: y.Kind, line: y.Line}
	if y.Tag != "!!null" {
		n.text = strings.TrimSpace(y.Value)
	}
	for _, item := range y.Content {
		child, err := e.expand(item, depth+1)
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, child)
	}
	return n, nil
}

func (e *expansion) expandMapping(y *yaml.Node, depth int) (*node, error) {
	n := &node{kind: yaml.MappingNode, line: y.Line}
	lines := map[string]int{}
	var merged []*node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key := y.Content[i]
		child, err := e.expand(y.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		if key.Tag == "!!merge" {
			for _, source := range child.items() {
				if source.kind != yaml.MappingNode {
					return nil, param.Errorf("%s: << takes an alias of keys and values", textfile.At(e.path, key.Line))
				}
				merged = append(merged, source.children...)
			}
			continue
		}
		if first, repeated := lines[key.Value]; repeated {
			return nil, param.Errorf("%s: %.60q is given twice, first on line %d", textfile.At(e.path, key.Line), key.Value, first)
		}
		lines[key.Value] = key.Line
		child.key, child.line = strings.TrimSpace(key.Value), key.Line
		n.children = append(n.children, child)
	}
	for _, child := range merged {
		if _, overridden := lines[child.key]; !overridden {
			lines[child.key] = child.line
			n.children = append(n.children, child)
		}
	}
	return n, nil
}
