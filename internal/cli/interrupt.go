package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilSignal returns a context that ends at the first Ctrl-C or SIGTERM. A second ends the process.
func UntilSignal() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}

// unlessInterrupted waits for work that cannot be stopped and writes nothing. If ctx ends first, the
// work is left to end with the process.
func unlessInterrupted[T any](ctx context.Context, work func() (T, error)) (none T, _ error) {
	var value T
	ended := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		ended <- err
	}()
	select {
	case err := <-ended:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
