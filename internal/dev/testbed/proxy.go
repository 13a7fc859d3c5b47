//go:build unix

package testbed

import (
	"crypto/tls"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"
)

// An Interceptor sees each request before the server does, and reports whether it has answered it.
type Interceptor func(w http.ResponseWriter, r *http.Request) (answered bool)

// Proxy stands on loopback in front of a real server, as an ingress or a gateway would.
type Proxy struct {
	URL, Address string
	interceptor  atomic.Pointer[Interceptor]
}

// Intercept replaces the interceptor. With nil, every request passes.
func (p *Proxy) Intercept(i Interceptor) { p.interceptor.Store(&i) }

// Proxy starts one that speaks plain HTTP.
func (s *S3) Proxy(t testing.TB) *Proxy {
	t.Helper()
	return startProxy(t, s.Endpoint, new(http.Transport), nil)
}

// Proxy starts one that speaks gRPC over TLS.
func (s *Temporal) Proxy(t testing.TB, secure *tls.Config) *Proxy {
	t.Helper()
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return startProxy(t, "http://"+s.Address, transport, secure)
}

func startProxy(t testing.TB, target string, transport *http.Transport, secure *tls.Config) *Proxy {
	t.Helper()
	address, err := url.Parse(target)
	must(t, err)
	quiet := log.New(io.Discard, "", 0)
	forward := httputil.NewSingleHostReverseProxy(address)
	forward.Transport, forward.ErrorLog = transport, quiet
	p := new(Proxy)
	p.Intercept(nil)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if intercept := *p.interceptor.Load(); intercept == nil || !intercept(w, r) {
			forward.ServeHTTP(w, r)
		}
	}))
	server.Config.ErrorLog = quiet
	if secure == nil {
		server.Start()
	} else {
		server.TLS, server.EnableHTTP2 = secure, true
		server.StartTLS()
	}
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	p.URL, p.Address = server.URL, server.Listener.Addr().String()
	return p
}
