package matrix

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// parseNames reads a list of regions: the column that is headed as one of names, or else the only column or line.
func parseNames(path string, data []byte) (*Table, error) {
	isHeading := func(name string) bool { return name != "" && isNameHeading(textfile.Key(name)) }
	source, err := textfile.FromReader(path, bytes.NewReader(data)).Table(isHeading)
	if err != nil {
		return nil, err
	}
	var names []string
	if column := slices.IndexFunc(source.Columns, func(c textfile.Column) bool { return isHeading(c.Name) }); column >= 0 {
		for len(names) <= param.MaxPopulations && source.Next() {
			names = append(names, source.Text(column))
		}
		err = source.Err()
	} else {
		names, err = bareNames(path, data)
	}
	switch {
	case err != nil:
		return nil, err
	case len(names) == 0:
		return nil, param.Errorf("%s holds neither numbers nor one list of names", path)
	case len(names) > param.MaxPopulations:
		return nil, tooMany(path)
	}
	return &Table{Height: len(names), Rows: names}, checkNames(path, names)
}

// bareNames returns none if the text has both several lines and several columns. A name may hold blanks.
func bareNames(path string, data []byte) (names []string, err error) {
	text, err := textfile.FromReader(path, bytes.NewReader(data)).Text(param.MaxFileBytes)
	var lines int
	for line := range strings.Lines(text) {
		before := len(names)
		for name := range strings.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(",;\t", r) }) {
			if name = strings.Trim(textfile.Clean(name), `"`); name != "" && line[0] != '#' {
				names = append(names, name)
			}
		}
		lines += min(len(names)-before, 1)
	}
	if lines > 1 && len(names) > lines {
		return nil, err
	}
	return names, err
}
