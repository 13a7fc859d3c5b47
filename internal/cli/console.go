package cli

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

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

// progress is a bar on a terminal, and an occasional plain line or event anywhere else.
type progress struct {
	console   *console
	began     time.Time
	baseline  float64 // the share that was done before this command
	started   bool
	lastLine  time.Time
	lineEvery time.Duration
}

const barSteps = 1000

func (c *console) startProgress() *progress {
	if file, ok := c.log.(*os.File); ok && !c.events && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(file), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	return &progress{console: c, lastLine: time.Now(), lineEvery: 5 * time.Second}
}

func (p *progress) set(share float64, what string) {
	if !p.started || share <= p.baseline {
		p.started, p.began, p.baseline = true, time.Now(), share
	}
	text := what
	if gained := share - p.baseline; gained > 0 && share < 1 && time.Since(p.began) > time.Second {
		text += ", " + roughly(time.Since(p.began).Seconds()*(1-share)/gained) + " left"
	}
	c := p.console
	c.mu.Lock()
	bar := c.bar
	if bar != nil && time.Since(p.lastLine) > 100*time.Millisecond {
		bar.Describe(text)
		_ = bar.Set(min(int(share*barSteps), barSteps-1)) // a bar that fails to draw harms nothing
		p.lastLine = time.Now()
	}
	c.mu.Unlock()
	if c.events && time.Since(p.lastLine) > 200*time.Millisecond {
		c.emit(event{Kind: progressEvent, Code: progressEvent, Text: text, Share: &share}, text)
		p.lastLine = time.Now()
	}
	if bar == nil && !c.events && time.Since(p.lastLine) > p.lineEvery {
		c.say("%3.0f%%  %s", 100*min(share, 0.99), text)
		// Lines thin out, so that the log of a week stays short.
		p.lastLine, p.lineEvery = time.Now(), min(p.lineEvery*11/10, 10*time.Minute)
	}
}

func (p *progress) end() {
	c := p.console
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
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
