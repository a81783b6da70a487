package report_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// browser drives one tab of Chromium by its DevTools protocol, over pipes.
type browser struct {
	t       *testing.T
	in      *os.File
	out     *bufio.Reader
	session string
	calls   int

	loaded               bool
	complaints, requests []string
}

// reply has the fields of the protocol's results that the tests read.
type reply struct {
	TargetID, SessionID string
	Result              struct{ Value string }
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newBrowser(t *testing.T) *browser {
	program, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not installed")
	}
	pipe := func() (r, w *os.File) {
		if r, w, err = os.Pipe(); err != nil {
			t.Fatal(err)
		}
		return r, w
	}
	commands, in := pipe()
	out, answers := pipe()
	profile := must(os.MkdirTemp("", "chromium"))
	// The sandbox cannot start as root. No name resolves, so nothing leaves the machine even if the page is at fault.
	cmd := exec.Command(program, "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--disable-background-networking",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe", "--user-data-dir="+profile)
	cmd.ExtraFiles = []*os.File{commands, answers}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	_, _, _ = commands.Close(), answers.Close(), out.SetDeadline(time.Now().Add(3*time.Minute))
	t.Cleanup(func() {
		_ = in.Close() // which asks Chromium to quit
		stop := time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() })
		_, _, _, _ = cmd.Wait(), stop.Stop(), out.Close(), os.RemoveAll(profile)
	})
	b := &browser{t: t, in: in, out: bufio.NewReader(out)}
	tab := b.call("Target.createTarget", `{"url": "about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId": %q, "flatten": true}`, tab)).SessionID
	for _, domain := range []string{"Page", "Log", "Runtime", "Network"} {
		b.call(domain+".enable", "{}")
	}
	return b
}

func (b *browser) call(method, params string) reply {
	b.calls++
	must(fmt.Fprintf(b.in, `{"id": %d, "sessionId": %q, "method": %q, "params": %s}`+"\x00", b.calls, b.session, method, params))
	for {
		if id, result := b.receive(); id == b.calls {
			return result
		}
	}
}

// receive reads one message, and notes the events that matter.
func (b *browser) receive() (id int, result reply) {
	raw := strings.TrimSuffix(must(b.out.ReadString(0)), "\x00")
	var message struct {
		ID     int
		Method string
		Result reply
		Error  json.RawMessage
		Params struct{ Request struct{ URL string } }
	}
	if err := json.Unmarshal([]byte(raw), &message); err != nil || message.Error != nil {
		b.t.Fatalf("%s: %v", raw, err)
	}
	switch message.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled":
		b.complaints = append(b.complaints, raw)
	case "Network.requestWillBeSent":
		if url := message.Params.Request.URL; !strings.HasSuffix(url, "/page.html") && !strings.HasPrefix(url, "data:") {
			b.requests = append(b.requests, url)
		}
	}
	return message.ID, message.Result
}

func (b *browser) open(page string, width int) {
	path := filepath.Join(b.t.TempDir(), "page.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		b.t.Fatal(err)
	}
	b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": 800, "deviceScaleFactor": 1, "mobile": %t}`, width, width < 500))
	b.loaded, b.complaints, b.requests = false, nil, nil
	for b.call("Page.navigate", fmt.Sprintf(`{"url": %q}`, "file://"+path)); !b.loaded; {
		b.receive()
	}
}

// ask gives the value of a JavaScript expression, as text.
func (b *browser) ask(expression string) string {
	return b.call("Runtime.evaluate", `{"expression": `+strconv.Quote("String("+expression+")")+`}`).Result.Value
}
