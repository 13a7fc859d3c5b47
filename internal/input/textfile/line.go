package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"regexp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
)

// line is a line of a table. A quoted cell with line breaks joins several lines into one.
type line struct {
	number     int
	text       string
	emptyAbove int // how many lines without content lie above it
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
		l := line{t.linesRead, t.scanner.Text(), t.emptyRead}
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
			t.emptyRead++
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
