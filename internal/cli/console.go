package cli

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"

	"github.com/mesosweep/mesosweep/internal/table"
)

var errOutputClosed = errors.New("nobody reads the output any more")

// console keeps results, messages and the progress bar out of each other's way.
type console struct {
	out, log io.Writer
	json     bool
	events   bool // standard error takes JSON lines
	// onClosedPipe, if set, is called when nobody reads standard error any more.
	onClosedPipe func()

	pacing pacing

	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	lastSaid map[string]time.Time
}

// Write sends a message to standard error, in place of the bar, which returns at its next step.
func (c *console) Write(message []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear() // the write below reports a broken terminal
	}
	n, err := c.log.Write(message)
	if errors.Is(err, syscall.EPIPE) && c.onClosedPipe != nil {
		c.onClosedPipe()
	}
	return n, err
}

// print writes the rows as JSON, or as text with the named columns if there are any.
func (c *console) print(rows table.Table, textColumns ...string) error {
	if !c.json && len(textColumns) > 0 && len(rows.Rows) > 0 {
		rows = rows.Select(textColumns...)
	}
	write := rows.WriteText
	if c.json {
		write = rows.WriteJSON
	}
	err := write(c.out)
	if errors.Is(err, syscall.EPIPE) {
		return errOutputClosed
	}
	return err
}

// logger shows warnings alone, unless the user asked for all.
func (in invocation) logger() *slog.Logger { return in.loggerFrom(slog.LevelWarn) }

func (in invocation) loggerFrom(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if in.Verbose {
		options.Level = slog.LevelDebug
	}
	if in.events {
		return in.eventLogger(options.Level)
	}
	if in.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(&in.console, options))
	}
	return slog.New(slog.NewTextHandler(&in.console, options))
}

// roughly writes a time in the unit that suits it.
func roughly(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", max(seconds, 1))
	case seconds < 100*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.1f h", seconds/3600)
	}
	return fmt.Sprintf("%.1f days", seconds/86400)
}

func size(bytes int64) string { return humanize.IBytes(uint64(bytes)) }

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// quoted writes a word so that it can be pasted into a shell.
func quoted(word string) string {
	plain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_./:=,+", r)
	}
	if word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !plain(r) }) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
