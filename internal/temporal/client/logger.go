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
	return debugLogger{logger}
}

type debugLogger struct{ logger *slog.Logger }

// Debug drops the SDK's own tracing: a line or more for every task.
func (debugLogger) Debug(string, ...any) {}

func (l debugLogger) Info(message string, fields ...any)  { l.log("info", message, fields) }
func (l debugLogger) Warn(message string, fields ...any)  { l.log("warning", message, fields) }
func (l debugLogger) Error(message string, fields ...any) { l.log("error", message, fields) }

func (l debugLogger) log(severity, message string, fields []any) {
	if l.logger.Enabled(context.Background(), slog.LevelDebug) {
		l.logger.With("temporal", severity).Debug(message, fields...)
	}
}
