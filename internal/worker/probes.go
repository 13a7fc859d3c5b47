package worker

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/mesosweep/mesosweep/internal/param"
)

// serveProbes serves /healthz, which answers while the process runs; /readyz, which fails when ready does;
// and /metrics.
func serveProbes(addr string, m *metrics, ready func() error) (io.Closer, error) {
	if _, _, err := net.SplitHostPort(addr); err != nil {
		return nil, param.Errorf("listen = %q is no address: write HOST:PORT, or :PORT for every interface", addr)
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("cannot serve probes and metrics: %w; choose another --listen", err)
	}
	mux := http.NewServeMux()
	mux.Handle("GET /healthz", probe(func() error { return nil }))
	mux.Handle("GET /readyz", probe(ready))
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() { _ = server.Serve(listener) }() // if it stops early, the liveness probe tells
	return server, nil
}

func probe(check func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if err := check(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	}
}
