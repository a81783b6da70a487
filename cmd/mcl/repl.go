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
)

func replCommand() command {
	return command{
		name: "repl", summary: "type statements one at a time; `mcl` alone is short for this",
		flags: []string{"data", "set", "method", "draws", "chains", "seed", "threads", "json"},
		run:   (*app).repl,
	}
}

// lineReader is the part of a line editor that the REPL needs.
type lineReader interface {
	SetPrompt(prompt string)
	Readline() (string, error)
}

func (a *app) repl(operands []string) error {
	if len(operands) > 0 {
		return usageError("mcl repl takes no files")
	}
	if !a.typed || !a.watched {
		return a.run([]string{standardInput})
	}
	editor, err := readline.NewEx(&readline.Config{
		HistoryFile: historyFile(), HistoryLimit: 2000, InterruptPrompt: "^C", EOFPrompt: "\n",
		// The editor would take a pasted tab for a request to complete.
		FuncFilterInputRune: func(r rune) (rune, bool) {
			if r == readline.CharTab {
				r = ' '
			}
			return r, true
		},
	})
	if err != nil {
		return fmt.Errorf("cannot use the terminal: %w", err)
	}
	defer editor.Close()
	fmt.Fprintf(a.stdout, "mcl %s. Type help for the functions and distributions, and Ctrl-D to leave.\n", version)
	return a.converse(editor)
}

// historyFile returns the path of a history that only its owner can read, or "" if none can be kept.
func historyFile() string {
	path, named := os.LookupEnv("MCL_HISTORY")
	if home, err := os.UserHomeDir(); !named && err == nil {
		path = filepath.Join(home, ".mcl_history")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return ""
	}
	file.Close()
	return path
}

// converse runs entries until the input ends. An error ends only its own entry.
func (a *app) converse(lines lineReader) error {
	session := mcl.NewSession(a.options)
	for number := 1; ; number++ {
		text, err := readEntry(lines)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch words := strings.Fields(text); {
		case len(words) == 1 && (words[0] == "quit" || words[0] == "exit"):
			return nil
		case len(words) == 1 && words[0] == "help":
			err = a.write([]byte(libraryIndex()))
		case len(words) == 2 && words[0] == "help" && !strings.ContainsAny(words[1], "=~"):
			err = a.help(words[1:])
		default:
			ctx, stop := a.interruptible()
			script := mcl.Script{Name: fmt.Sprintf("<entry %d>", number), Text: text, Dir: "."}
			if err = session.Enter(ctx, script, (&printer{app: a}).print); err != nil {
				err = firstError(ctx, err)
			}
			stop()
		}
		if err != nil {
			a.report(err)
		}
	}
}

// readEntry reads lines until they are whole statements, or wrong beyond mending. Ctrl-C starts afresh.
func readEntry(lines lineReader) (string, error) {
	var entry []string
	for {
		if lines.SetPrompt(firstPrompt); len(entry) > 0 {
			lines.SetPrompt(laterPrompt)
		}
		line, err := lines.Readline()
		switch {
		case errors.Is(err, readline.ErrInterrupt):
			entry = nil
		case errors.Is(err, io.EOF) && len(entry) > 0:
			return strings.Join(entry, "\n"), nil
		case err != nil:
			return "", err
		case len(entry) > 0 || strings.TrimSpace(line) != "":
			entry = append(entry, line)
			if text := strings.Join(entry, "\n"); !mcl.Incomplete(text) {
				return text, nil
			}
		}
	}
}
