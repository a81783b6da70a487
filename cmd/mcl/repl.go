package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/mcl-lang/mcl"
)

func replCommand() command {
	return command{
		name: "repl", summary: "type statements one at a time; `mcl` alone is short for this",
		flags: []string{"data", "set", "method", "draws", "chains", "seed", "threads", "limit", "json"},
		run:   (*app).repl,
	}
}

// conversation is one sitting at the REPL.
type conversation struct {
	*app
	session *mcl.Session
	entries int
}

func (a *app) newConversation() *conversation {
	c := &conversation{app: a}
	c.begin()
	return c
}

// begin starts a session that has only what the flags define.
func (c *conversation) begin() {
	c.session = mcl.NewSession(c.options)
	if err := c.enter(mcl.Script{}); err != nil {
		c.report(err)
		c.options.Data, c.options.Set = nil, nil
		c.session = mcl.NewSession(c.options)
	}
}

func (a *app) repl(operands []string) error {
	if len(operands) > 0 {
		return usageError("mcl repl takes no files")
	}
	if !a.typed || !a.watched {
		return a.run([]string{standardInput})
	}
	// No Ctrl-C ends the process, not even a second one.
	absorbed := make(chan os.Signal, 1)
	signal.Notify(absorbed, os.Interrupt)
	defer signal.Stop(absorbed)

	fmt.Fprintf(a.stdout, "mcl %s. Type :help for help, and Ctrl-D to leave.\n", version)
	c := a.newConversation()
	lines, err := newEditor(a.stdin, a.stdout, c)
	if err != nil {
		return fmt.Errorf("cannot use the terminal: %w", err)
	}
	defer lines.Close()
	return c.converse(lines)
}

// errQuit ends the conversation.
var errQuit = errors.New("quit")

// converse runs entries until the input ends. An error ends only its own entry.
func (c *conversation) converse(lines lineReader) error {
	for {
		text, err := readEntry(lines)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		lines.Remember(text)
		for _, part := range splitAtCommands(text) {
			err := c.answer(part)
			if errors.Is(err, errQuit) {
				return nil
			} else if err != nil {
				c.report(err)
				break
			}
		}
	}
}

// splitAtCommands makes each command among pasted lines a part of its own.
func splitAtCommands(text string) (parts []string) {
	var statements string
	for line := range strings.Lines(text) {
		if _, _, is := asCommand(line); is && !mcl.Incomplete(statements) {
			parts, statements = append(parts, statements, line), ""
		} else {
			statements += line
		}
	}
	return append(parts, statements)
}

func (c *conversation) answer(text string) error {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	if name, operand, is := asCommand(text); is {
		return c.command(name, operand)
	}
	c.entries++
	return c.enterInTurn(mcl.Script{Name: fmt.Sprintf("<entry %d>", c.entries), Text: text, Dir: "."})
}

// enterInTurn enters pasted lines as a file, whose definitions have no order. Lines that define a name
// twice are no file, so the part from the second definition on follows the rest, as if it had been typed.
func (c *conversation) enterInTurn(script mcl.Script) error {
	err := c.enter(script)
	e, ok := errors.AsType[*mcl.Error](err)
	if !ok || !errors.Is(err, mcl.ErrDefinedTwice) || e.File != script.Name {
		return err
	}
	lines := strings.SplitAfter(script.Text, "\n")
	at := min(e.Line-1, len(lines))
	first, rest := script, script
	first.Text, rest.Text = strings.Join(lines[:at], ""), strings.Repeat("\n", at)+strings.Join(lines[at:], "")
	if strings.TrimSpace(first.Text) == "" || mcl.Incomplete(first.Text) {
		return err
	}
	if err := c.enterInTurn(first); err != nil {
		return err
	}
	return c.enterInTurn(rest)
}

func (c *conversation) enter(script mcl.Script) error {
	return c.work(func(ctx context.Context) error {
		return c.session.Enter(ctx, script, (&printer{app: c.app, ctx: ctx}).print)
	})
}

// work runs something that Ctrl-C may stop.
func (c *conversation) work(do func(ctx context.Context) error) error {
	ctx, stop := c.interruptible()
	defer stop()
	if err := do(ctx); err != nil {
		return firstError(ctx, err)
	}
	return nil
}
