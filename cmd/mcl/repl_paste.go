package main

import (
	"io"
	"strings"
	"sync"
	"time"
	"unicode"
)

// A terminal that is asked to will put marks around what is pasted.
const (
	markPastes, unmarkPastes = "\x1b[?2004h", "\x1b[?2004l"
	pasteStart, pasteEnd     = "\x1b[200~", "\x1b[201~"

	// An unmarked paste ends at a pause. A marked one whose end got lost ends at a longer pause.
	pastePause, markedPastePause = 50 * time.Millisecond, 2 * time.Second
)

// keyboard stands between the terminal and the line editor, and tells pasted text from keys.
// The editor gets the first line of a paste, and any unfinished last one; those between are set aside.
type keyboard struct {
	in      io.Reader
	arrival chan string // of the read that is under way, if one is
	ended   bool

	unsorted, keys, lastLine string

	mu     sync.Mutex
	pasted []string
	more   bool
}

func (k *keyboard) Read(p []byte) (int, error) {
	for k.keys == "" {
		switch {
		case k.lastLine != "":
			k.keys, k.lastLine = k.lastLine, ""
		case k.unsorted != "" || k.receive(nil):
			k.sort()
		default:
			return 0, io.EOF
		}
	}
	n := copy(p, k.keys)
	k.keys = k.keys[n:]
	return n, nil
}

// receive waits for more input, until the timeout if there is one, and reports whether any came.
func (k *keyboard) receive(timeout <-chan time.Time) bool {
	if k.ended {
		return false
	}
	if k.arrival == nil {
		k.arrival = make(chan string, 1)
		go func(arrival chan<- string) {
			buffer := make([]byte, 4096)
			n, _ := io.ReadAtLeast(k.in, buffer, 1) // any error is the end of the input
			arrival <- string(buffer[:n])
		}(k.arrival)
	}
	select {
	case text := <-k.arrival:
		k.arrival, k.ended, k.unsorted = nil, text == "", k.unsorted+text
		return !k.ended
	case <-timeout:
		return false
	}
}

// receiveWhile takes input for as long as more is wanted, and comes without a pause.
func (k *keyboard) receiveWhile(pause time.Duration, wanted func() bool) {
	for wanted() {
		if !k.receive(time.After(pause)) {
			return
		}
	}
}

// sort takes keys or a paste from the front of the input.
func (k *keyboard) sort() {
	k.receiveWhile(pastePause, func() bool { return endsWithinKey(k.unsorted) })
	switch before, _, marked := strings.Cut(k.unsorted, pasteStart); {
	case marked && before == "":
		k.receiveWhile(markedPastePause, func() bool { return !strings.Contains(k.unsorted, pasteEnd) })
		text, rest, _ := strings.Cut(k.unsorted[len(pasteStart):], pasteEnd)
		k.unsorted = rest
		k.paste(text)
	case !marked && looksPasted(before):
		k.receiveWhile(pastePause, func() bool { return true })
		end := strings.IndexFunc(k.unsorted+"\x00", isEditingKey)
		k.paste(k.unsorted[:end])
		k.unsorted = k.unsorted[end:]
	default:
		k.keys, k.unsorted = withPlainKeys(before), k.unsorted[len(before):]
	}
}

func isEditingKey(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune("\t\r\n", r) }

// looksPasted reports whether text that came all at once goes on after the end of a line, or after a tab
// that completes nothing.
func looksPasted(text string) bool {
	if strings.ContainsFunc(text, isEditingKey) {
		return false
	}
	text = strings.TrimRight(text, "\t\r\n")
	return strings.ContainsAny(text, "\r\n") || strings.HasPrefix(text, "\t") || strings.Contains(text, " \t") || strings.Contains(text, "\t#")
}

func (k *keyboard) paste(text string) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(text)
	lines := strings.Split(strings.Map(func(r rune) rune {
		if isEditingKey(r) {
			return -1
		}
		return r
	}, text), "\n")
	asKeys := func(line string) string { return strings.ReplaceAll(line, "\t", " ") }
	if k.keys = asKeys(lines[0]); len(lines) == 1 {
		return
	}
	last := len(lines) - 1
	k.keys, k.lastLine = k.keys+"\r", asKeys(lines[last])
	k.mu.Lock()
	defer k.mu.Unlock()
	k.pasted, k.more = lines[1:last], k.lastLine != ""
}

// takePaste returns the lines that were set aside, and whether an unfinished one follows them.
func (k *keyboard) takePaste() (lines []string, more bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	lines, more, k.pasted, k.more = k.pasted, k.more, nil, false
	return lines, more
}
