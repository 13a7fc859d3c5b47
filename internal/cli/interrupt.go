package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilSignal returns a context that ends at the first Ctrl-C, SIGTERM or hang-up of the terminal. A
// second Ctrl-C or SIGTERM ends the process.
func UntilSignal() context.Context {
	// Left alone, SIGPIPE would end the process without a checkpoint. Now the write fails, and the console sees that.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		// A closing terminal may send several, so they stay caught.
		hangUp := make(chan os.Signal, 1)
		signal.Notify(hangUp, syscall.SIGHUP)
		go func() {
			<-hangUp
			stop()
		}()
	}
	context.AfterFunc(ctx, stop)
	return ctx
}
