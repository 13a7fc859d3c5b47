package textfile

import (
	"encoding/csv"
	"regexp"
	"strings"
)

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
