//go:build unix

package testbed

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually polls check until it returns nil, and fails the test with its last error after Timeout.
func Eventually(t testing.TB, what string, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Timeout)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s: %v", what, err)
		}
		time.Sleep(pause)
	}
}

// WriteFile writes a private file, with the folders that it needs, and returns its path.
func WriteFile(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Fetch returns the body of a page, or an error unless its status is 200.
func Fetch(url string) (string, error) { return fetch(&http.Client{}, url) }

func fetch(client *http.Client, url string) (string, error) {
	client.Timeout = 10 * time.Second
	response, err := client.Get(url)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", response.Status, body)
	}
	return string(body), err
}

var givenPorts sync.Map

// freePort returns a port that is free on loopback and that this process has not been given before.
// It lies below the range of outgoing connections, so it stays free while its server is down.
func freePort(t testing.TB) string {
	t.Helper()
	for range 1000 {
		port := strconv.Itoa(10000 + rand.IntN(20000))
		if _, given := givenPorts.LoadOrStore(port, true); given {
			continue
		}
		if listener, err := net.Listen("tcp", "127.0.0.1:"+port); err == nil {
			must(t, listener.Close())
			return port
		}
	}
	t.Fatal("no free port")
	return ""
}

// FreeAddress returns 127.0.0.1 with a freePort.
func FreeAddress(t testing.TB) string {
	t.Helper()
	return "127.0.0.1:" + freePort(t)
}

// MustBeContained guards the tests whose daemons listen on every interface, or change the machine.
func MustBeContained(t testing.TB) {
	t.Helper()
	if os.Getenv("TESTBED_CONTAINED") != "yes" {
		t.Fatal("this test must run under internal/dev/testbed/contain.sh, as its task in Taskfile.yml does")
	}
}
