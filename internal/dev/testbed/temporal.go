//go:build unix

package testbed

import (
	"context"
	"log/slog"
	"net"
	"path/filepath"
	"testing"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	sdk "go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
)

// Temporal is a real server with the namespace "default". Its address and state survive a Restart.
type Temporal struct {
	*Process
	Address string
}

// StartTemporal runs `temporal server start-dev` on a file, with any further dynamic settings as KEY=JSON.
func StartTemporal(t testing.TB, settings ...string) *Temporal {
	t.Helper()
	dir, port := t.TempDir(), freePort(t)
	address := net.JoinHostPort("127.0.0.1", port)
	args := []string{
		"server", "start-dev", "--headless", "--ip", "127.0.0.1", "--port", port, "--metrics-port", freePort(t),
		"--db-filename", filepath.Join(dir, "temporal.db"), "--sqlite-pragma", "journal_mode=wal", "--sqlite-pragma", "synchronous=normal",
		"--log-level", "error", "--disable-config-file", "--disable-config-env",
	}
	for _, setting := range append([]string{"frontend.enableServerVersionCheck=false", "history.transferProcessorMaxPollRPS=1000"}, settings...) {
		args = append(args, "--dynamic-config-value", setting)
	}
	return &Temporal{Address: address, Process: Start(t, Command{
		Path: Program(t, "temporal"), Args: args, Env: []string{"HOME=" + dir, "TEMPORAL_VERSION_CHECK_DISABLED=1"},
		Ready: func() error {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			client, err := sdk.DialContext(ctx, sdk.Options{HostPort: address, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler))})
			if err != nil {
				return err
			}
			defer client.Close()
			// The namespace appears a moment after the server answers.
			_, err = client.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: sdk.DefaultNamespace})
			return err
		},
	})}
}

// Args returns the flags that send a starter or a worker to this server.
func (s *Temporal) Args() []string { return []string{"--temporal", s.Address} }
