//go:build unix

package blob

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/param"
)

const secret = "very-secret"

// clearAWS hides the developer's own settings.
func clearAWS(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
}

// serve runs a fake S3 over TLS, whose requests intercept may answer first.
func serve(t *testing.T, intercept func(http.ResponseWriter, *http.Request) (answered bool)) Config {
	clearAWS(t)
	backend := s3mem.New()
	check(t, backend.CreateBucket("sweeps"))
	fake := gofakes3.New(backend).Server()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if intercept == nil || !intercept(w, r) {
			fake.ServeHTTP(w, r)
		}
	}))
	certificate := testbed.NewCertificate(t, "127.0.0.1")
	server.TLS = &tls.Config{Certificates: []tls.Certificate{certificate.Pair}}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return Config{URL: "s3://sweeps/lab", Endpoint: server.URL, CA: certificate.File}
}

func TestBucketConformance(t *testing.T) {
	c := serve(t, nil)
	t.Setenv("AWS_ACCESS_KEY_ID", "id")
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
	conformance(t, c)
}

func TestSourcesOfSettings(t *testing.T) {
	var authorization atomic.Value
	var roleAsked atomic.Bool
	c := serve(t, func(w http.ResponseWriter, r *http.Request) bool {
		if r.URL.Path == "/role" {
			roleAsked.Store(true)
			_, _ = fmt.Fprintf(w, `{"AccessKeyId": "role", "SecretAccessKey": %q, "Expiration": "2999-01-01T00:00:00Z"}`, secret)
			return true
		}
		authorization.Store(r.Header.Get("Authorization"))
		return false
	})
	t.Setenv("AWS_ENDPOINT_URL", c.Endpoint)
	t.Setenv("AWS_CA_BUNDLE", c.CA)
	t.Setenv("AWS_REGION", "lab-1")
	t.Setenv("AWS_CONTAINER_CREDENTIALS_FULL_URI", c.Endpoint+"/role")
	expectSigner := func(instanceRole bool, want string) {
		t.Helper()
		s := open(t, Config{URL: c.URL, InstanceRole: instanceRole})
		got := authorization.Load().(string)
		if signed := strings.Contains(got, "Credential="+want+"/") && strings.Contains(got, "/lab-1/"); !signed && got+want != "" {
			t.Errorf("signed as %q, want %q", got, want)
		}
		if s.String() != c.URL+" at "+c.Endpoint {
			t.Errorf("the store is called %q", s)
		}
	}

	if expectSigner(false, ""); roleAsked.Load() {
		t.Error("the instance role was used unasked")
	}
	expectSigner(true, "role")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", testbed.WriteFile(t, t.TempDir(), "credentials",
		"[default]\naws_access_key_id = first\naws_secret_access_key = x\n[lab]\naws_access_key_id = second\naws_secret_access_key = y\n"))
	expectSigner(false, "first")
	t.Setenv("AWS_PROFILE", "lab")
	expectSigner(false, "second")
	t.Setenv("AWS_ACCESS_KEY_ID", "variable")
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
	expectSigner(false, "variable")
}

func TestARegionAloneMeansAWS(t *testing.T) {
	clearAWS(t)
	endpoint, _, err := resolveEndpoint(Config{Region: "eu-west-1"})
	if check(t, err); endpoint.String() != "https://s3.eu-west-1.amazonaws.com" {
		t.Errorf("got %v", endpoint)
	}
}

func TestBadConfig(t *testing.T) {
	good := serve(t, nil)
	host := strings.TrimPrefix(good.Endpoint, "https://")
	file := testbed.WriteFile(t, t.TempDir(), "file", "[lab]\naws_secret_access_key "+secret)
	refused := func(c Config, advice string) {
		t.Helper()
		_, err := Open(t.Context(), c)
		if bad := (*param.Error)(nil); !errors.As(err, &bad) || !strings.Contains(err.Error(), advice) || strings.Contains(err.Error(), secret) {
			t.Errorf("%+v: got %v, want bad input with %q", c, err, advice)
		}
	}
	refused(Config{}, "empty")
	refused(Config{URL: file}, "is a file")
	refused(Config{URL: "gs://sweeps"}, "not supported")
	refused(Config{URL: "s3:/sweeps"}, "slash")
	refused(Config{URL: "s3://sweeps"}, "--s3-endpoint")
	refused(Config{URL: "s3://", Endpoint: good.Endpoint}, "bucket")
	refused(Config{URL: "s3://sweeps/../x", Endpoint: good.Endpoint}, "prefix")
	refused(Config{URL: "s3://id:" + secret + "@sweeps", Endpoint: good.Endpoint}, "credentials")
	refused(Config{URL: good.URL, Endpoint: "https://id:" + secret + "@" + host}, "no credentials")
	refused(Config{URL: good.URL, Endpoint: good.Endpoint + "/sweeps"}, "no path")
	refused(Config{URL: good.URL, Endpoint: good.Endpoint, CA: file}, "no PEM")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", file)
	t.Setenv("AWS_PROFILE", "lab")
	refused(good, `profile "lab"`)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
	t.Setenv("AWS_CONFIG_FILE", testbed.WriteFile(t, t.TempDir(), "config", "[profile lab]\nrole_arn = arn:aws:iam::1:role/x\nsource_profile = base\n"))
	refused(good, "role_arn")
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
	refused(good, "both")
}

func TestFaultsOnOpening(t *testing.T) {
	good := serve(t, nil)
	plain := httptest.NewServer(http.NotFoundHandler())
	defer plain.Close()
	fails := func(c Config, kind error, advice string) {
		t.Helper()
		_, err := Open(t.Context(), c)
		expectError(t, err, kind, advice)
	}
	fails(Config{URL: "s3://misspelt", Endpoint: good.Endpoint, CA: good.CA}, ErrNoBucket, `create "misspelt"`)
	fails(Config{URL: good.URL, Endpoint: good.Endpoint}, ErrUnreachable, "--s3-ca")
	fails(Config{URL: good.URL, Endpoint: plain.Listener.Addr().String()}, ErrUnreachable, "http://")
	fails(Config{URL: good.URL, Endpoint: testbed.FreeAddress(t)}, ErrUnreachable, "is running")
}

func TestRefusalsAreExplained(t *testing.T) {
	for _, fault := range []struct {
		status int
		code   string
		kind   error
		advice string
	}{
		{403, "AccessDenied", ErrDenied, "no credentials were found"},
		{400, "ExpiredToken", ErrDenied, "ExpiredToken"},
		{400, "AuthorizationHeaderMalformed", ErrDenied, "--s3-region"},
		{403, "RequestTimeTooSkewed", ErrDenied, "clock"},
		{403, "QuotaExceeded", ErrFull, "free some space"},
		{507, "XMinioStorageFull", ErrFull, "free some space"},
		{503, "SlowDown", ErrUnreachable, "overloaded"},
		{429, "TooManyRequests", ErrUnreachable, "rate of requests"},
	} {
		s := open(t, serve(t, func(w http.ResponseWriter, r *http.Request) bool {
			if r.Method == http.MethodPut {
				w.WriteHeader(fault.status)
				_, _ = fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%s</Message></Error>", fault.code, secret)
			}
			return r.Method == http.MethodPut
		}))
		s.(*bucket).retryLimit = time.Nanosecond
		err := s.Put(t.Context(), "key", nil)
		if expectError(t, err, fault.kind, fault.advice); strings.Contains(fmt.Sprint(err), secret) {
			t.Errorf("the server's text was repeated: %v", err)
		}
	}
}

func TestHungServerIsNoticed(t *testing.T) {
	c := serve(t, func(w http.ResponseWriter, r *http.Request) bool {
		if strings.HasSuffix(r.URL.Path, "/midway") {
			w.Header().Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
			w.Header().Set("Content-Length", "100")
			_ = http.NewResponseController(w).Flush()
		}
		<-r.Context().Done()
		return true
	})
	c.Region = "lab-1"
	client, _, err := newClient(c, 100*time.Millisecond)
	check(t, err)
	for _, key := range []string{"at-once", "midway"} {
		_, err := (&bucket{client: client, name: "sweeps"}).Get(t.Context(), key)
		expectError(t, err, ErrUnreachable, "no answer in time")
	}
}

func TestTheGivenAWSHostIsKept(t *testing.T) {
	clearAWS(t)
	t.Setenv("AWS_ACCESS_KEY_ID", "id")
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
	for _, host := range []string{"s3.eu-west-1.amazonaws.com", "s3.dualstack.eu-west-1.amazonaws.com"} {
		client, _, err := newClient(Config{Endpoint: host, Region: "eu-west-1", PathStyle: true}, stallLimit)
		check(t, err)
		// With the region known, signing an address sends nothing.
		address, err := client.PresignedGetObject(t.Context(), "sweeps", "key", time.Minute, nil)
		if check(t, err); address.Host != host {
			t.Errorf("requests for %s go to %s", host, address.Host)
		}
	}
}

func TestACredentialProcessRunsOnce(t *testing.T) {
	c, dir := serve(t, nil), t.TempDir()
	script := testbed.WriteFile(t, dir, "keys.sh", `echo run >> "$0.log"; echo '{"Version": 1, "AccessKeyId": "id", "SecretAccessKey": "x"}'`)
	t.Setenv("AWS_CONFIG_FILE", testbed.WriteFile(t, dir, "config", "[default]\ncredential_process = sh "+script))
	s := open(t, c)
	check(t, s.Put(t.Context(), "key", nil))
	if runs, err := os.ReadFile(script + ".log"); string(runs) != "run\n" {
		t.Errorf("its log is %q: %v", runs, err)
	}
}

func TestAProxysErrorIsNoMissingKey(t *testing.T) {
	var faults atomic.Int32
	s := open(t, serve(t, func(w http.ResponseWriter, r *http.Request) bool {
		failing := faults.Add(-1) >= 0
		if failing {
			http.NotFound(w, r)
		}
		return failing
	}))
	check(t, s.Put(t.Context(), "key", []byte("kept")))
	faults.Store(requestAttempts + 1)
	if data, err := s.Get(t.Context(), "key"); string(data) != "kept" {
		t.Errorf("after a short fault: %q, %v", data, err)
	}
	faults.Store(1000)
	s.(*bucket).retryLimit = time.Nanosecond
	_, err := s.Get(t.Context(), "key")
	expectError(t, err, ErrUnreachable, "proxy")
}

func TestARefusalToReadAMissingKey(t *testing.T) {
	s := open(t, serve(t, func(w http.ResponseWriter, r *http.Request) bool {
		refused := r.Method == http.MethodGet && strings.HasPrefix(r.URL.Path, "/sweeps/lab/")
		if refused {
			http.Error(w, "<Error><Code>AccessDenied</Code></Error>", http.StatusForbidden)
		}
		return refused
	}))
	check(t, s.Put(t.Context(), "keys", nil))
	_, err := s.Get(t.Context(), "key")
	expectError(t, err, ErrNotFound, "")
	_, err = s.Get(t.Context(), "keys")
	expectError(t, err, ErrDenied, "")
}
