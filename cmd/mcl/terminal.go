package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/chzyer/readline"

	"github.com/mcl-lang/mcl"
)

const (
	progressDelay    = 500 * time.Millisecond
	progressInterval = 100 * time.Millisecond
	clearLine        = "\r\x1b[K"

	red, yellow, cyan = "1;31", "33", "36"
)

// screen is how the command may decorate its output. The zero value is for pipes and files.
type screen struct {
	status                 *statusLine
	colourOut, colourError bool
}

func newScreen(stdout, stderr *os.File) (s screen) {
	if os.Getenv("TERM") == "dumb" {
		return s
	}
	colour := os.Getenv("NO_COLOR") == ""
	s.colourOut = colour && readline.IsTerminal(int(stdout.Fd()))
	if readline.IsTerminal(int(stderr.Fd())) {
		s.status, s.colourError = &statusLine{w: stderr, width: readline.GetScreenWidth}, colour
	}
	return s
}

func paint(colour, text string) string { return "\x1b[" + colour + "m" + text + "\x1b[0m" }

// paintError colours the place, the caret and the word hint.
func paintError(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if place, message, found := strings.Cut(line, ": "); found && i == 0 {
			lines[i] = paint(red, place+":") + " " + message
		} else if hint, found := strings.CutPrefix(line, "hint:"); found {
			lines[i] = paint(cyan, "hint:") + hint
		} else if strings.TrimLeft(line, " |") == "^" {
			lines[i] = line[:len(line)-1] + paint(red, "^")
		}
	}
	return strings.Join(lines, "\n")
}

func paintWarnings(text string) string {
	return regexp.MustCompile(`(?m)^warning \(\w+\):`).ReplaceAllString(text, paint(yellow, "${0}"))
}

// statusLine shows the progress of slow work on one line, which it rubs out again. A nil one shows nothing.
type statusLine struct {
	w     io.Writer
	width func() int

	mu             sync.Mutex
	progress       mcl.Progress
	since          time.Time
	timer          *time.Timer
	running, shown bool
}

// watch returns a context whose work is shown.
func (s *statusLine) watch(ctx context.Context) context.Context {
	if s == nil {
		return ctx
	}
	return mcl.WithProgress(ctx, func(p mcl.Progress) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.progress = p; !s.running {
			s.running, s.since, s.timer = true, time.Now(), time.AfterFunc(progressDelay, s.draw)
		}
	})
}

func (s *statusLine) draw() {
	s.mu.Lock()
	defer s.mu.Unlock()
	elapsed := time.Since(s.since)
	if !s.running || elapsed < progressDelay {
		return
	}
	line := []rune(describeProgress(s.progress, elapsed))
	if width := s.width(); width > 0 {
		line = line[:min(len(line), width-1)] // a line that wraps cannot be rubbed out
	}
	fmt.Fprint(s.w, clearLine+string(line))
	s.shown = true
	s.timer.Reset(progressInterval)
}

// clear rubs the line out. It stays away until new work has taken as long again.
func (s *statusLine) clear() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running {
		s.timer.Stop()
	}
	if s.shown {
		fmt.Fprint(s.w, clearLine)
	}
	s.running, s.shown = false, false
}

func describeProgress(p mcl.Progress, elapsed time.Duration) string {
	parts := []string{p.Query, p.Method, p.Stage}
	if p.Total > 0 {
		parts[2] = fmt.Sprintf("%d of %d %s (%d%%)", p.Done, p.Total, p.Stage, 100*p.Done/p.Total)
	}
	parts = append(parts, fmt.Sprintf("%.1f s", elapsed.Seconds()))
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}
