// Package service holds what a long-running worker owes its operator: probes, metrics and respect
// for its memory limit.
package service

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/mesosweep/mesosweep/internal/param"
)

// readyLimit bounds one readiness check. The chart's probe waits a little longer.
const readyLimit = 4 * time.Second

// Listen serves /healthz, which answers while the process runs; /readyz, which fails when ready does;
// and /metrics, unless m is nil.
func Listen(addr string, ready func(context.Context) error, m *Metrics) (io.Closer, error) {
	if _, _, err := net.SplitHostPort(addr); err != nil {
		return nil, param.Errorf("listen = %q is no address: write HOST:PORT, or :PORT for every interface", addr)
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("cannot serve probes and metrics: %w; choose another --listen", err)
	}
	server := &http.Server{Handler: routes(ready, m), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() { _ = server.Serve(listener) }() // if it stops early, the liveness probe tells
	return server, nil
}

func routes(ready func(context.Context) error, m *Metrics) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /healthz", probe(nil))
	mux.Handle("GET /readyz", probe(ready))
	if m != nil {
		mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	}
	return mux
}

func probe(check func(context.Context) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if check != nil {
			ctx, cancel := context.WithTimeout(r.Context(), readyLimit)
			defer cancel()
			if err := check(ctx); err != nil {
				http.Error(w, err.Error(), http.StatusServiceUnavailable)
				return
			}
		}
		_, _ = io.WriteString(w, "ok\n")
	}
}
