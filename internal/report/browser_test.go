//go:build integration

package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// browser drives headless Chromium over the DevTools pipe, so it opens no port.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *os.File
	reader   *bufio.Reader
	session  string
	lastID   int
	requests []string // every address asked for
	problems []string // console messages and exceptions
	loaded   bool
}

type object = map[string]any

func openBrowser(t *testing.T) *browser {
	t.Helper()
	names := []string{"chromium", "chromium-browser", "google-chrome", "chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		t.Fatalf("none of %v is on PATH", names)
	}
	profile, err := os.MkdirTemp("", "chromium") //nolint:usetesting // its helpers may outlive it for a moment, and fail TempDir's clean-up
	must(t, err)
	args := []string{
		"--headless", "--remote-debugging-pipe", "--user-data-dir=" + profile, "--no-first-run", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	theirCommands, commands, err := os.Pipe()
	must(t, err)
	replies, theirReplies, err := os.Pipe()
	must(t, err)
	process := exec.CommandContext(t.Context(), names[found], append(args, "about:blank")...)
	process.ExtraFiles = []*os.File{theirCommands, theirReplies}
	process.Cancel, process.WaitDelay = commands.Close, 10*time.Second // it leaves when the pipe closes
	must(t, process.Start())
	t.Cleanup(func() {
		_ = process.Wait()
		_, _ = replies.Close(), os.RemoveAll(profile)
	})
	_, _ = theirCommands.Close(), theirReplies.Close()

	b := &browser{t: t, commands: commands, replies: replies, reader: bufio.NewReader(replies)}
	var target struct{ TargetID, SessionID string }
	b.call("Target.createTarget", object{"url": "about:blank"}, &target)
	b.call("Target.attachToTarget", object{"targetId": target.TargetID, "flatten": true}, &target)
	b.session = target.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", object{}, &object{})
	}
	return b
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

// receive reads one message, and notes what it says if it is an event.
func (b *browser) receive() (m message) {
	must(b.t, b.replies.SetReadDeadline(time.Now().Add(3*time.Minute)))
	data, err := b.reader.ReadBytes(0)
	must(b.t, err)
	must(b.t, json.Unmarshal(data[:len(data)-1], &m))
	switch m.Method {
	case "Network.requestWillBeSent":
		var event struct{ Request struct{ URL string } }
		must(b.t, json.Unmarshal(m.Params, &event))
		b.requests = append(b.requests, event.Request.URL)
	case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown":
		b.problems = append(b.problems, string(m.Params))
	case "Page.javascriptDialogOpening":
		b.t.Fatalf("a name ran as a script: %s", m.Params)
	case "Page.loadEventFired":
		b.loaded = true
	}
	return m
}

func (b *browser) call(method string, params object, result any) {
	b.t.Helper()
	b.lastID++
	command := object{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	data, err := json.Marshal(command)
	must(b.t, err)
	_, err = b.commands.Write(append(data, 0))
	must(b.t, err)
	m := b.receive()
	for m.ID != b.lastID {
		m = b.receive()
	}
	if m.Error != nil {
		b.t.Fatalf("%s: %s", method, m.Error)
	}
	must(b.t, json.Unmarshal(m.Result, result))
}

// open shows a page from a folder that holds nothing else, and returns its address.
func (b *browser) open(html string) string {
	path := filepath.Join(b.t.TempDir(), "report.html")
	must(b.t, os.WriteFile(path, []byte(html), 0o600))
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	b.loaded, b.requests, b.problems = false, nil, nil
	b.call("Page.navigate", object{"url": address}, &object{})
	for !b.loaded {
		b.receive()
	}
	return address
}

func (b *browser) resize(width int) {
	b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false}, &object{})
}

// evaluate returns the value of a JavaScript expression as text.
func (b *browser) evaluate(expression string) string {
	b.t.Helper()
	var reply struct {
		Result           struct{ Value any }
		ExceptionDetails json.RawMessage
	}
	b.call("Runtime.evaluate", object{"expression": expression, "awaitPromise": true, "returnByValue": true}, &reply)
	if reply.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return fmt.Sprint(reply.Result.Value)
}

// await waits until the page has an element.
func (b *browser) await(selector string) {
	b.t.Helper()
	b.evaluate(fmt.Sprintf(`(async () => { while (!document.querySelector(%q)) await new Promise(r => setTimeout(r, 10)) })()`, selector))
}

// screenshot saves the top of the page among the test's artifacts, which go test -artifacts keeps.
func (b *browser) screenshot(name string, width int) {
	var height float64
	_, err := fmt.Sscan(b.evaluate("Math.min(document.documentElement.scrollHeight, 4000)"), &height)
	must(b.t, err)
	var shot struct{ Data []byte }
	b.call("Page.captureScreenshot", object{"captureBeyondViewport": true, "clip": object{"x": 0, "y": 0, "width": width, "height": height, "scale": 1}}, &shot)
	must(b.t, os.WriteFile(filepath.Join(b.t.ArtifactDir(), fmt.Sprintf("%s-%d.png", name, width)), shot.Data, 0o600))
}
