package document

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

var (
	tabIndent           = regexp.MustCompile(`(?m)^[ \t]*\t[ \t]*`)
	spaceIndent         = regexp.MustCompile(`(?m)^ +[^ \t\n#]`)
	jsonStart           = regexp.MustCompile(`\A(?:\s*//.*\n)*\s*\{(?:\s*//.*\n)*\s*"`) // in YAML's own braces, // divides
	jsonStringOrComment = regexp.MustCompile(`(?m)"(?:[^"\\\n]|\\.)*"|(?:^|[ \t])//.*`)
	yamlErrorPrefix     = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
)

// parseYAML parses JSON too, which is nearly a subset of YAML.
func parseYAML(path, text string) (*Node, error) {
	if jsonStart.MatchString(text) {
		text = jsonStringOrComment.ReplaceAllStringFunc(text, jsonTokenAsYAML)
	} else if err := checkIndentation(path, text); err != nil {
		return nil, err
	}
	// YAML forbids tabs as indentation, but editors insert them.
	text = tabIndent.ReplaceAllStringFunc(text, func(indent string) string { return strings.ReplaceAll(indent, "\t", "  ") })
	root := &Node{Kind: Mapping}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, yamlSyntaxError(path, err)
		}
		converter := yamlConverter{path: path}
		top, err := converter.convert(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case top.IsEmpty():
		case !top.IsMapping():
			return nil, param.Errorf("%s: expected settings as key: value, with a space after the colon", textfile.At(path, top.Line))
		case len(root.Children) > 0:
			return nil, param.Errorf("%s: a second document begins: a file holds only one", textfile.At(path, top.Line))
		default:
			root = top
		}
	}
}

// jsonTokenAsYAML drops a // comment, and rewrites the escapes of a string that YAML lacks.
func jsonTokenAsYAML(token string) string {
	var unquoted string
	switch {
	case token[0] != '"':
		return ""
	case json.Unmarshal([]byte(token), &unquoted) != nil:
		return token
	}
	return strconv.Quote(unquoted)
}

// checkIndentation refuses tabs beside spaces, where the meaning would depend on a tab's width.
func checkIndentation(path, text string) error {
	if !spaceIndent.MatchString(text) {
		return nil
	}
	for i, line := range strings.Split(text, "\n") {
		if content := strings.TrimSpace(line); content != "" && content[0] != '#' && tabIndent.MatchString(line) {
			return param.Errorf("%s: this line is indented with a tab and others with spaces: use spaces throughout", textfile.At(path, i+1))
		}
	}
	return nil
}

func yamlSyntaxError(path string, err error) error {
	origin, message := path, err.Error()
	if match := yamlErrorPrefix.FindStringSubmatch(message); match != nil {
		message = message[len(match[0]):]
		if line, err := strconv.Atoi(match[1]); err == nil {
			origin = textfile.At(path, line)
		}
	}
	if strings.Contains(message, "max depth") {
		return tooDeep(origin)
	}
	return param.Errorf("%s: %s", origin, message)
}

// yamlConverter turns the library's nodes into ours, and expands aliases and merge keys (<<). It
// counts the values, because a few nested aliases can expand into billions.
type yamlConverter struct {
	path   string
	values int
}

func (c *yamlConverter) convert(y *yaml.Node, depth int) (*Node, error) {
	c.values++
	n := &Node{Line: y.Line}
	switch {
	case depth > param.MaxNesting:
		return nil, tooDeep(textfile.At(c.path, y.Line))
	case c.values > param.MaxFileValues:
		return nil, param.Errorf("%s: the file has too many values once its aliases are expanded: the limit is %d", textfile.At(c.path, y.Line), param.MaxFileValues)
	case y.Kind == yaml.AliasNode:
		return c.convert(y.Alias, depth+1)
	case y.Kind == yaml.MappingNode:
		return c.convertMapping(y, depth)
	case y.Kind == yaml.SequenceNode:
		n.Kind = List
	case y.Tag != "!!null":
		n.Text = strings.TrimSpace(y.Value)
	}
	for _, item := range y.Content {
		child, err := c.convert(item, depth+1)
		if err != nil {
			return nil, err
		}
		n.Children = append(n.Children, child)
	}
	return n, nil
}

func (c *yamlConverter) convertMapping(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{Kind: Mapping, Line: y.Line}
	lineOfKey := map[string]int{}
	var merged []*Node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key := y.Content[i]
		child, err := c.convert(y.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		if key.Tag == "!!merge" {
			for _, source := range child.Items() {
				if !source.IsMapping() {
					return nil, param.Errorf("%s: << takes an alias of keys and values", textfile.At(c.path, key.Line))
				}
				merged = append(merged, source.Children...)
			}
			continue
		}
		if first, repeated := lineOfKey[key.Value]; repeated {
			return nil, param.Errorf("%s: %.60q is given twice, first on line %d", textfile.At(c.path, key.Line), key.Value, first)
		}
		lineOfKey[key.Value] = key.Line
		child.Key, child.Line = strings.TrimSpace(key.Value), key.Line
		n.Children = append(n.Children, child)
	}
	for _, child := range merged {
		if _, overridden := lineOfKey[child.Key]; !overridden {
			lineOfKey[child.Key] = child.Line
			n.Children = append(n.Children, child)
		}
	}
	return n, nil
}
