package client

import (
	"context"
	"log/slog"

	"go.temporal.io/sdk/log"
)

// Logger passes the SDK's messages to logger at debug level. The SDK warns of every fault that it
// then retries by itself, and what it cannot retry reaches the caller as an error. A nil logger is silent.
func Logger(logger *slog.Logger) log.Logger {
	if logger == nil {
		logger = slog.New(slog.DiscardHandler)
	}
	return quiet{logger}
}

type quiet struct{ logger *slog.Logger }

// Debug drops the SDK's own tracing: a line or more for every task.
func (quiet) Debug(string, ...any) {}

func (q quiet) Info(message string, fields ...any)  { q.pass("info", message, fields) }
func (q quiet) Warn(message string, fields ...any)  { q.pass("warning", message, fields) }
func (q quiet) Error(message string, fields ...any) { q.pass("error", message, fields) }

func (q quiet) pass(severity, message string, fields []any) {
	if q.logger.Enabled(context.Background(), slog.LevelDebug) {
		q.logger.With("temporal", severity).Debug(message, fields...)
	}
}
