package embedded

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"

	"go.temporal.io/server/common/log/tag"
)

var errFatal = errors.New("the server gave up")

// diskFaults maps SQLite's words, which the server passes on as text only, to advice. The server
// retries these for ever, so without a warning a campaign would just stand still.
var diskFaults = [][2]string{
	{"database or disk is full", "the disk of the data folder is full: work goes on when you free some space"},
	{"disk I/O error", "the data folder cannot be written: its disk may be full, over quota or failing"},
	{"database disk image is malformed", "the embedded server's database is damaged: interrupt the command and run it again, which replaces the database and loses no result"},
}

// serverLog passes the server's warnings and errors on at debug level, since it retries them itself.
type serverLog struct {
	logger                       *slog.Logger
	building, stopping, sawFault atomic.Bool
}

func (*serverLog) Debug(string, ...tag.Tag) {}
func (*serverLog) Info(string, ...tag.Tag)  {}

func (l *serverLog) Warn(message string, tags ...tag.Tag)   { l.log(slog.LevelDebug, message, tags) }
func (l *serverLog) DPanic(message string, tags ...tag.Tag) { l.Error(message, tags...) }

func (l *serverLog) Error(message string, tags ...tag.Tag) {
	l.log(slog.LevelDebug, message, tags)
	cause := causeOf(tags)
	for _, fault := range diskFaults {
		if strings.Contains(cause, fault[0]) && !l.sawFault.Swap(true) {
			l.logger.Warn(fault[1])
		}
	}
}

func (l *serverLog) Panic(message string, tags ...tag.Tag) { panic(message + ": " + causeOf(tags)) }

// Fatal must not return into a running server, which takes it for the end of the process.
func (l *serverLog) Fatal(message string, tags ...tag.Tag) {
	switch {
	case l.building.Load():
		panic(fmt.Errorf("%w: %s: %s", errFatal, message, causeOf(tags)))
	case !l.stopping.Load(): // a service that is stopped before it has begun to serve calls that fatal
		l.log(slog.LevelError, message, tags)
		os.Exit(1)
	}
}

// catchFatal turns a call of Fatal within build into an error.
func (l *serverLog) catchFatal(build func() error) (err error) {
	l.building.Store(true)
	defer func() {
		l.building.Store(false)
		if cause := recover(); cause != nil {
			if err, _ = cause.(error); !errors.Is(err, errFatal) {
				panic(cause)
			}
		}
	}()
	return build()
}

func (l *serverLog) log(level slog.Level, message string, tags []tag.Tag) {
	if l.stopping.Load() || !l.logger.Enabled(context.Background(), level) {
		return
	}
	fields := make([]slog.Attr, len(tags))
	for i, t := range tags {
		fields[i] = slog.Any(t.Key(), t.Value())
	}
	l.logger.LogAttrs(context.Background(), level, "embedded server: "+message, fields...)
}

func causeOf(tags []tag.Tag) string {
	for _, t := range tags {
		if t.Key() == "error" {
			return fmt.Sprint(t.Value())
		}
	}
	return ""
}
