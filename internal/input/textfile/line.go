package textfile

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"regexp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// line is a line of a table. A quoted cell with line breaks joins several lines into one.
type line struct {
	number int
	text   string
	blanks int // how many lines without content lie above it
}

// scanLines is bufio.ScanLines for lines that end in LF, CRLF or, as Excel for Mac has it, CR.
func (t *Table) scanLines(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if atEOF && len(data) > 0 && end < 0 {
		t.cutShort = true
	}
	// A CR at the very end of data may be the first half of a CRLF.
	if end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// endsInsideQuotes matches a line whose last cell opens a quotation and does not close it.
var endsInsideQuotes = regexp.MustCompile(`(?:^|[,;\t|]) *"(?:[^"]|"")*$`)

// readLine returns the next line that is not filler. At the end of the file, or after setting
// t.err, it returns false.
func (t *Table) readLine() (line, bool) {
	for t.scanner.Scan() {
		t.linesRead++
		l := line{t.linesRead, t.scanner.Text(), t.blanksRead}
		inQuotes := strings.Count(l.text, `"`)%2 == 1 && !isComment(l.text) && endsInsideQuotes.MatchString(l.text)
		for inQuotes && len(l.text) <= param.MaxLineBytes && t.scanner.Scan() {
			t.linesRead++
			l.text += " " + t.scanner.Text()
			inQuotes = strings.Count(t.scanner.Text(), `"`)%2 == 0
		}
		l.text = strings.Map(plainRune, l.text)
		switch {
		case strings.Contains(l.text, "\x00"):
			t.err = zeroBytesError(t.Path)
		case inQuotes:
			t.err = param.Errorf("%s: a quotation mark is never closed", At(t.Path, l.number))
		case isFiller(l.text):
			t.blanksRead++
			continue
		}
		return l, t.err == nil
	}
	if err := t.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		t.err = param.Errorf("%s: the line is too long: the limit is %d MiB", At(t.Path, t.linesRead+1), param.MaxLineBytes>>20)
	} else if err != nil {
		t.err = unreadable(t.Path, err)
	}
	return line{}, false
}

func startsWithDigit(text string) bool { return text != "" && text[0] >= '0' && text[0] <= '9' }

// spreadsheetError matches a failed formula, such as #N/A or #DIV/0!, which must not pass for a comment.
var spreadsheetError = regexp.MustCompile(`^(?:#N/A|#NV|#[A-Z/0]+[!?]|#{3,}[,;\t])`)

func isComment(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "#") && !spreadsheetError.MatchString(text) || strings.HasPrefix(text, "%") || strings.HasPrefix(text, "//")
}

// filler matches a line with nothing but separators and empty cells, a horizontal rule, or a Markdown fence.
var filler = regexp.MustCompile(`^[ \t,;|]*(?:[ \t,;|"]*$|[-=+:"][-=+:" \t,;|]+[-=+:"][ \t,;|]*$|` + "```)")

func isFiller(text string) bool {
	// A lone "" is how a table of one column writes a missing value.
	return !startsWithDigit(text) && text != `""` && filler.MatchString(text)
}

const (
	blanks    = ' '    // the separator that stands for any run of spaces and tabs
	oneColumn = '\x1f' // the separator of a table that has none: text never holds this character
)

// spaceAfterQuote matches padding after a quoted cell, which encoding/csv would take into the cell.
var spaceAfterQuote = regexp.MustCompile(`" +([,;\t|])`)

// splitter splits single lines with encoding/csv. The lines are handed to it one by one because
// the titles and comments of a table need not be valid CSV, and its separator is not known at first.
type splitter struct {
	source strings.Reader
	reader *csv.Reader
}

// split returns a line's cells without their quotes. They are valid until the next call.
func (s *splitter) split(text string, separator rune) []string {
	if s.reader == nil {
		s.reader = csv.NewReader(&s.source)
		s.reader.LazyQuotes, s.reader.ReuseRecord, s.reader.FieldsPerRecord = true, true, -1
	}
	// Trimming makes a run of blanks one separator, but between tabs it would drop empty cells.
	s.reader.Comma, s.reader.TrimLeadingSpace = separator, separator != '\t'
	if separator == blanks {
		text = strings.ReplaceAll(text, "\t", " ")
	}
	if strings.Contains(text, `" `) {
		text = spaceAfterQuote.ReplaceAllString(text, `"$1`)
	}
	s.source.Reset(strings.Trim(text, " "))
	cells, _ := s.reader.Read() // with lazy quotes, only an empty line fails, and it has no cells
	return cells
}

// cleanCells returns a line's cells after Clean, without the empty ones at its end.
func (s *splitter) cleanCells(text string, separator rune) []string {
	var cells []string
	for _, cell := range s.split(text, separator) {
		cells = append(cells, Clean(cell))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
