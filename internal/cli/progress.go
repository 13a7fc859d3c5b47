package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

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
