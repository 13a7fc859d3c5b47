//go:build integration && unix

package e2e

import (
	"crypto/tls"
	"errors"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minio/minio-go/v7"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// behindProxy returns the tenant with a proxy between the programs and S3.
func (u tenant) behindProxy() (tenant, *testbed.Proxy) {
	proxy := u.s3.Proxy(u.t)
	u.user = u.with("MESOSWEEP_S3_ENDPOINT=" + proxy.URL)
	return u, proxy
}

// proxyErrors answers a share of all requests as a proxy does that has lost its server, or throttles.
func proxyErrors(share float64) testbed.Interceptor {
	statuses := []int{http.StatusNotFound, http.StatusTooManyRequests, http.StatusBadGateway}
	return func(w http.ResponseWriter, _ *http.Request) bool {
		fails := rand.Float64() < share
		if status := statuses[rand.IntN(len(statuses))]; fails {
			http.Error(w, http.StatusText(status), status)
		}
		return fails
	}
}

func failingProxy(u tenant) {
	const sweep = "sweep --name a --out out --kj 1,2,3" + tiny
	u, proxy := u.behindProxy()
	failing := proxyErrors(0.15)
	proxy.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		// Older versions of Ceph refuse to read a key that is missing.
		if key, isObject := strings.CutPrefix(r.URL.Path, "/"+u.s3.Bucket+"/"); isObject && key != "" && r.Method == http.MethodGet {
			if _, err := u.s3.Client.StatObject(r.Context(), u.s3.Bucket, key, minio.StatObjectOptions{}); minio.ToErrorResponse(err).Code == "NoSuchKey" {
				http.Error(w, "<Error><Code>AccessDenied</Code></Error>", http.StatusForbidden)
				return true
			}
		}
		return failing(w, r)
	})
	u.worker("")
	u.run(sweep)
	u.expectResults(undisturbed(u.t, sweep))
}

func hangs(u tenant) {
	u, proxy := u.behindProxy()
	released := make(chan struct{})
	release := sync.OnceFunc(func() { close(released) })
	defer release()
	proxy.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		// Interim answers keep the connection alive, so the task hangs without any error.
		for r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/state/") {
			select {
			case <-released:
				return false
			case <-time.After(time.Second):
				w.WriteHeader(http.StatusProcessing)
			}
		}
		return false
	})
	u.worker("")
	starter := u.start("sweep --engines snn" + tiny)
	starter.AwaitLog("validate-snn has made no progress on worker")
	release()
	u.finish(starter, 0, "point 1 (")
}

func twoStarters(u tenant) {
	u, proxy := u.behindProxy()
	// Neither writes the campaign's header before both have found that there is none.
	var writers atomic.Int32
	both := make(chan struct{})
	proxy.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.Method == http.MethodPut && strings.HasSuffix(r.URL.Path, "/campaign") {
			if writers.Add(1) == 2 {
				close(both)
				time.Sleep(time.Second) // by when the other has read its own back
			}
			select {
			case <-both:
			case <-r.Context().Done():
			}
		}
		return false
	})
	const sweep = "sweep --name a --detach" + tiny
	first, second := u.start(sweep), u.start(sweep+"--task-queue another")
	expect(u.t, "the second starter's workflow", u.finish(second, 0)[0].Workflow, u.finish(first, 0)[0].Workflow)
}

// gateway reaches Temporal as a hosted one is reached: over TLS, with an API key, and billed by the call.
func gateway(u tenant) {
	certificate := testbed.NewCertificate(u.t, "127.0.0.1")
	proxy := u.temporal.Proxy(u.t, &tls.Config{Certificates: []tls.Certificate{certificate.Pair}})
	var heartbeats atomic.Int32
	accept := func(key string) {
		proxy.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
			if strings.HasSuffix(r.URL.Path, "/RecordActivityTaskHeartbeat") {
				heartbeats.Add(1)
			}
			refused := r.Header.Get("Authorization") != "Bearer "+key && !strings.Contains(r.URL.Path, "Health")
			if refused {
				w.WriteHeader(http.StatusUnauthorized)
			}
			return refused
		})
	}
	accept("first")
	u.user = u.with("MESOSWEEP_TEMPORAL="+proxy.Address, "MESOSWEEP_TEMPORAL_CA="+certificate.File, "MESOSWEEP_HEARTBEAT_EVERY=",
		"MESOSWEEP_TEMPORAL_API_KEY_FILE="+testbed.WriteFile(u.t, u.dir, "key", "first"))
	address := testbed.FreeAddress(u.t)
	worker := u.worker("--listen " + address)
	u.awaitReadiness(address, true)

	accept("second")
	u.awaitReadiness(address, false)
	worker.AwaitLog("is denied")
	testbed.WriteFile(u.t, u.dir, "key", "second")
	u.awaitReadiness(address, true)

	began := time.Now()
	u.run("sweep --name a --detach" + endless)
	worker.AwaitLog(simulating)
	u.run("cancel a")
	worker.AwaitLog(checkpointed) // the first heartbeat brings the cancellation
	if sent, most := heartbeats.Load(), int32(time.Since(began)/(10*time.Second)); sent == 0 || sent > most {
		u.t.Errorf("%d heartbeats, want 1 to %d", sent, most)
	}
}

func (u user) awaitReadiness(address string, ready bool) {
	u.t.Helper()
	testbed.Eventually(u.t, "the worker's readiness to change", func() error {
		if _, err := testbed.Fetch("http://" + address + "/readyz"); (err == nil) != ready {
			return errors.Join(errors.New("it has not"), err)
		}
		return nil
	})
}
