package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"time"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// The kinds of event.
const (
	messageEvent  = "message"
	progressEvent = "progress"
	warningEvent  = "warning"
	errorEvent    = "error"
	logEvent      = "log"
)

// event is a line on standard error under --events. Scripts read it, so its fields and codes stay.
type event struct {
	Kind   string         `json:"event"`
	Code   string         `json:"code"`
	Text   string         `json:"text"`
	Point  string         `json:"point,omitempty"` // the label of the point that it concerns
	Source string         `json:"source,omitempty"`
	Cause  warning.Code   `json:"cause,omitempty"`
	Values warning.Values `json:"values,omitempty"`
	Share  *float64       `json:"share,omitempty"` // of the work that is done
	Path   string         `json:"path,omitempty"`
}

// emit writes the event for a program, or else the line for a person.
func (c *console) emit(e event, line string) {
	if c.events {
		_ = json.NewEncoder(c).Encode(e) // there is nowhere else to complain
		return
	}
	line = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, line)
	_, _ = fmt.Fprintln(c, line)
}

func (c *console) say(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	c.emit(event{Kind: messageEvent, Code: "info", Text: text}, text)
}

// sayReport tells where a command's results are.
func (c *console) sayReport(path string) {
	c.emit(event{Kind: messageEvent, Code: "report", Text: "report: " + path, Path: path}, "report: "+path)
}

// warn says the same thing at most once a minute.
func (c *console) warn(w warning.Warning) {
	const maxRemembered = 1000
	c.mu.Lock()
	fresh := time.Since(c.lastSaid[w.Text]) > time.Minute
	if c.lastSaid == nil || len(c.lastSaid) > maxRemembered {
		c.lastSaid = map[string]time.Time{}
	}
	if fresh {
		c.lastSaid[w.Text] = time.Now()
	}
	c.mu.Unlock()
	if fresh {
		c.emit(eventOf(w, ""), "warning: "+w.Text)
	}
}

func (c *console) warnf(code warning.Code, format string, args ...any) {
	c.warn(warning.New(code, nil, format, args...))
}

// warnOfDelay reports something that keeps a campaign waiting.
func (c *console) warnOfDelay(message string) { c.warnf(warning.CampaignDelayed, "%s", message) }

func eventOf(w warning.Warning, point string) event {
	return event{Kind: warningEvent, Code: string(w.Code), Text: w.Text, Point: point, Source: w.Source, Cause: w.Cause, Values: w.Values}
}

// sayFailed reports a point that has no result, while the command goes on with the others.
func (c *console) sayFailed(label, cause string) {
	c.emit(event{Kind: errorEvent, Code: "point-failed", Text: cause, Point: label}, "failed: "+label+": "+cause)
}

// emitPoints gives a program every warning and failure of every point, where a person gets a digest.
func (c *console) emitPoints(points []sweep.Result) {
	for _, point := range points {
		for _, w := range point.Summary.Warnings {
			c.emit(eventOf(w, point.Label), "warning: "+point.Label+": "+w.Text)
		}
		if point.Summary.Error != "" {
			c.sayFailed(point.Label, point.Summary.Error)
		}
	}
}

func (c *console) sayError(code, text string) {
	c.emit(event{Kind: errorEvent, Code: code, Text: text}, "error: "+text)
}

// eventLogger writes the log of the server and the workers as events too.
func (c *console) eventLogger(level slog.Leveler) *slog.Logger {
	names := map[string]string{slog.MessageKey: "text", "event": "log_event", "code": "log_code"}
	rename := func(_ []string, a slog.Attr) slog.Attr {
		if a.Value.String() != logEvent { // the two that are added below keep their keys
			a.Key = cmp.Or(names[a.Key], a.Key)
		}
		return a
	}
	return slog.New(slog.NewJSONHandler(c, &slog.HandlerOptions{Level: level, ReplaceAttr: rename})).With("event", logEvent, "code", logEvent)
}
