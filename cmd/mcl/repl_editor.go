package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/chzyer/readline"

	"github.com/mcl-lang/mcl"
)

const (
	firstPrompt = "mcl> "
	laterPrompt = "...> "

	// lineBreak stands for the end of a line within an entry of the history, which holds only single lines.
	lineBreak = "↵"
	// longestRemembered keeps pasted data out of the history.
	longestRemembered = 4096
)

// lineReader is the part of a line editor that the REPL needs.
type lineReader interface {
	// ReadLines returns a typed line or some pasted ones. more is set if a paste has left a line to finish.
	ReadLines(prompt string) (text string, more bool, err error)
	Remember(entry string)
}

// readEntry reads lines until they are whole statements, or wrong beyond mending. Ctrl-C starts afresh.
func readEntry(lines lineReader) (string, error) {
	var entry []string
	for {
		prompt := firstPrompt
		if len(entry) > 0 {
			prompt = laterPrompt
		}
		line, more, err := lines.ReadLines(prompt)
		switch {
		case errors.Is(err, readline.ErrInterrupt):
			entry = nil
		case errors.Is(err, io.EOF) && len(entry) > 0:
			return strings.Join(entry, "\n"), nil
		case err != nil:
			return "", err
		case len(entry) > 0 || strings.TrimSpace(line) != "":
			entry = append(entry, line)
			text := strings.Join(entry, "\n")
			if parts := splitAtCommands(text); !more && !mcl.Incomplete(parts[len(parts)-1]) {
				return text, nil
			}
		}
	}
}

// editor reads lines from a terminal.
type editor struct {
	*readline.Instance
	keys *keyboard
	out  io.Writer
}

func newEditor(in io.Reader, out io.Writer, completer readline.AutoCompleter) (*editor, error) {
	keys, history := &keyboard{in: in}, historyFile()
	handler := &keyHandler{completer: completer}
	instance, err := readline.NewEx(&readline.Config{
		AutoComplete: handler, FuncFilterInputRune: handler.filter, Listener: handler,
		Stdin: io.NopCloser(keys), InterruptPrompt: "^C", EOFPrompt: "\n",
		HistoryFile: history, HistoryLimit: 2000, HistorySearchFold: true, DisableAutoSaveHistory: true,
	})
	handler.editor = instance
	// The library makes the file anew when it shortens it.
	if info, err := os.Stat(history); err == nil && info.Mode().IsRegular() {
		_ = os.Chmod(history, 0o600) // a history that cannot be made private still works
	}
	return &editor{instance, keys, out}, err
}

// historyFile returns the path of a history that only its owner can read, or "" if none can be kept.
func historyFile() string {
	path, named := os.LookupEnv("MCL_HISTORY")
	if home, err := os.UserHomeDir(); !named && err == nil {
		path = filepath.Join(home, ".mcl_history")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil || file.Close() != nil {
		return ""
	}
	return path
}

func (e *editor) ReadLines(prompt string) (text string, more bool, err error) {
	if os.Getenv("TERM") != "dumb" {
		fmt.Fprint(e.out, markPastes)
		defer fmt.Fprint(e.out, unmarkPastes)
	}
	e.SetPrompt(prompt)
	text, err = e.Readline()
	pasted, more := e.keys.takePaste()
	for _, line := range pasted {
		fmt.Fprintln(e.out, laterPrompt+line)
	}
	return strings.Join(append(strings.Split(text, lineBreak), pasted...), "\n"), more, err
}

func (e *editor) Remember(entry string) {
	if len(entry) <= longestRemembered {
		_ = e.SaveHistory(strings.ReplaceAll(strings.TrimSpace(entry), "\n", lineBreak)) // a full disk must not stop the work
	}
}
