package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/mesosweep/mesosweep/internal/param"
)

// line is a line of a table, or several if a quoted cell holds line breaks.
type line struct {
	number int
	text   []byte
}

// lineReader yields lines whatever their ends. A line is valid until the next is read.
type lineReader struct {
	path    string
	scanner *bufio.Scanner
	count   int
	err     error
}

func (f *File) lines() (*lineReader, error) {
	text, err := f.decoded()
	if err != nil {
		return nil, err
	}
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, 1<<16), param.MaxLineBytes)
	scanner.Split(splitLines)
	return &lineReader{path: f.Path, scanner: scanner}, nil
}

func splitLines(data []byte, atEOF bool) (advance int, token []byte, err error) {
	for i, b := range data {
		switch {
		case b > '\r':
		case b == '\n':
			return i + 1, data[:i], nil
		case b != '\r':
		case i+1 == len(data) && !atEOF:
			return 0, nil, nil
		case i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		default:
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (r *lineReader) scan() bool {
	if r.scanner.Scan() {
		r.count++
		return true
	}
	if err := r.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		r.err = param.Errorf("%s: the line is too long: the limit is %d bytes", At(r.path, r.count+1), param.MaxLineBytes)
	} else if err != nil {
		r.err = unreadable(r.path, err)
	}
	return false
}

// next returns the next line, cleaned if it holds more than ASCII.
func (r *lineReader) next() (line, bool) {
	if r.err != nil || !r.scan() {
		return line{}, false
	}
	l := line{r.count, r.scanner.Bytes()}
	for _, b := range l.text {
		if b >= utf8.RuneSelf || b == '"' || b == 0x1a {
			return r.unusual(l)
		}
	}
	return l, true
}

var opensQuote = regexp.MustCompile(`(?:^|[,;\t|]) *"(?:[^"]|"")*$`)

func (r *lineReader) unusual(l line) (line, bool) {
	text := bytes.Clone(l.text)
	for open := bytes.Count(text, []byte{'"'})%2 == 1 && !isComment(text) && opensQuote.Match(text); open; {
		if len(text) > param.MaxLineBytes || !r.scan() {
			r.err = param.Errorf("%s: a quotation mark is never closed", At(r.path, l.number))
			return line{}, false
		}
		text = append(append(text, ' '), r.scanner.Bytes()...)
		open = bytes.Count(r.scanner.Bytes(), []byte{'"'})%2 == 0
	}
	l.text = []byte(strings.Map(plainSign, toUTF8(text)))
	return l, true
}

var spreadsheetError = regexp.MustCompile(`^(?:#N/A|#NV|#[A-Z/0]+[!?]|#{3,}[,;\t])`)

func isComment(text []byte) bool {
	text = bytes.TrimLeft(text, " \t")
	return len(text) > 0 && (text[0] == '#' && !spreadsheetError.Match(text) || text[0] == '%' || bytes.HasPrefix(text, []byte("//")))
}

// isFiller reports whether a line is empty, or only separators or a rule.
func isFiller(text []byte) bool {
	rest := bytes.Trim(text, " \t,;|")
	if len(bytes.Trim(rest, " \t,;|\"")) == 0 {
		// A lone "" is how a missing value is written in a table of one column.
		return string(text) != `""`
	}
	return len(rest) >= 3 && len(bytes.Trim(rest, " \t,;|-=+:\"")) == 0 || bytes.HasPrefix(rest, []byte("```"))
}

// The separators that stand for something other than themselves.
const (
	blanks    = ' ' // any run of spaces and tabs
	oneColumn = '\n'
)

// split appends a line's cells, without their quotes and outer spaces.
func split(cells [][]byte, text []byte, separator byte) [][]byte {
	for i := 0; ; i++ {
		for i < len(text) && (text[i] == ' ' || text[i] == '\t' && separator != '\t') {
			i++
		}
		if i == len(text) && separator == blanks {
			return cells
		}
		start, quoted := i, i < len(text) && text[i] == '"'
		if quoted {
			for inside := false; i < len(text) && (inside || text[i] == '"'); i++ {
				inside = inside != (text[i] == '"')
			}
		}
		for i < len(text) && text[i] != separator && (text[i] != '\t' || separator != blanks) {
			i++
		}
		end := i
		for end > start && (text[end-1] == ' ' || text[end-1] == '\t') {
			end--
		}
		cell := text[start:end]
		if quoted && len(cell) >= 2 && cell[len(cell)-1] == '"' {
			cell = bytes.ReplaceAll(bytes.TrimSpace(cell[1:len(cell)-1]), []byte(`""`), []byte{'"'})
		}
		if cells = append(cells, cell); i == len(text) {
			return cells
		}
	}
}

// words returns a line's cells as cleaned text, without the empty ones at its end.
func words(text []byte, separator byte) []string {
	var all []string
	for _, cell := range split(nil, text, separator) {
		all = append(all, Clean(string(cell)))
	}
	for len(all) > 0 && all[len(all)-1] == "" {
		all = all[:len(all)-1]
	}
	return all
}
