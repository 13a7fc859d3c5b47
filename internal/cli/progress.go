package cli

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// progress is a bar on a terminal, and an occasional plain line or event anywhere else. It is shown again and again,
// whether or not the work reports. It is safe for concurrent use.
type progress struct {
	console *console
	outer   *progress // that it stands in for
	stop    func()

	mu    sync.Mutex
	share float64
	what  string
	left  timeLeft
}

// pacing spaces out the progress of a whole command, through all its phases.
type pacing struct {
	sync.Mutex
	current   *progress
	last      time.Time // when the command began, or progress was last shown
	shown     bool
	lineEvery time.Duration
	// isLarge says that the network is. With a small one, the command may well end before a line is worth writing.
	isLarge bool
}

const (
	barSteps       = 1000
	firstAfter     = time.Second
	redrawEvery    = 200 * time.Millisecond
	firstLineEvery = 5 * time.Second
	// readingNetwork takes a second only if the network is large.
	readingNetwork = "reading the network"
)

func (c *console) noteSize(populations int) {
	const maxSmall = 16
	c.pacing.Lock()
	defer c.pacing.Unlock()
	c.pacing.isLarge = populations > maxSmall
}

// startProgress shows what the command does, until end is called.
func (c *console) startProgress(what string) *progress {
	ticking, stop := context.WithCancel(context.Background())
	p := &progress{console: c, what: what, stop: stop}
	c.pacing.Lock()
	defer c.pacing.Unlock()
	p.outer, c.pacing.current = c.pacing.current, p
	go func() {
		for parallel.Sleep(ticking, redrawEvery) {
			p.show()
		}
	}()
	return p
}

func (p *progress) set(share float64, what string) {
	p.mu.Lock()
	p.left.add(time.Now(), share)
	p.share, p.what = share, what
	p.mu.Unlock()
	p.show()
}

// state returns the share, and the words that go with it.
func (p *progress) state() (share float64, text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if seconds, known := p.left.seconds(time.Now(), p.share); known {
		return p.share, p.what + ", " + roughly(seconds) + " left"
	}
	return p.share, p.what
}

// show does so if that is due.
func (p *progress) show() {
	c, pace := p.console, &p.console.pacing
	pace.Lock()
	defer pace.Unlock()
	wait := redrawEvery
	if !pace.shown && !c.events {
		wait = firstAfter
	}
	if pace.current != p || time.Since(pace.last) < wait {
		return
	}
	share, text := p.state()
	switch file, isFile := c.log.(*os.File); {
	case c.events:
		c.emit(event{Kind: progressEvent, Code: progressEvent, Text: text, Share: &share}, text)
	case isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb":
		c.drawBar(file, share, text)
	case (pace.shown || !pace.isLarge && text != readingNetwork) && time.Since(pace.last) < max(pace.lineEvery, firstLineEvery):
		return
	default:
		c.say("%3.0f%%  %s", 100*min(share, 0.99), text)
		// Lines thin out, so that the log of a week stays short.
		pace.lineEvery = min(max(pace.lineEvery, firstLineEvery)*11/10, 10*time.Minute)
	}
	pace.last, pace.shown = time.Now(), true
}

func (c *console) drawBar(terminal *os.File, share float64, text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar == nil {
		c.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(terminal), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	c.bar.Describe(text)
	_ = c.bar.Set(min(int(share*barSteps), barSteps-1)) // a bar that fails to draw harms nothing
}

// end may be called twice. Work that was interrupted may go on reporting, which then shows nothing.
func (p *progress) end() {
	c := p.console
	c.pacing.Lock()
	defer c.pacing.Unlock()
	p.stop()
	for inner := c.pacing.current; inner != nil; inner = inner.outer {
		if inner == p {
			c.pacing.current = p.outer
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}

// during shows what the command does while it waits for work that has nothing to save. On a large network such work
// goes seconds without a look at its context, so an interruption leaves it to end with the process.
func during[T any](ctx context.Context, c *console, what string, work func() (T, error)) (T, error) {
	defer c.startProgress(what).end()
	return parallel.UnlessCancelled(ctx, work)
}

func describeProgress(p protocol.Progress) string {
	text := fmt.Sprintf("%d of %s done", p.Done, count(p.Points, "point"))
	if p.Failed > 0 {
		text += fmt.Sprintf(", %d failed", p.Failed)
	}
	if p.Round == 0 {
		return text
	}
	if p.Points == 0 {
		text = "choosing its points"
	}
	if p.Note != "" {
		text += " (" + p.Note + ")"
	}
	return fmt.Sprintf("round %d: %s", p.Round, text)
}
