package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/internal/output/render"
)

// The exit statuses.
const (
	exitOK          = 0
	exitError       = 1
	exitUsage       = 2
	exitWarning     = 3
	exitInterrupted = 130
	exitClosedPipe  = 141 // what a shell reports of any program whose reader has gone
)

// app is one invocation of the command, with all that it takes from the process.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	typed, watched bool // whether stdin and stdout are terminals
	interruptible  func() (context.Context, context.CancelFunc)
	inputs         []string // the files that have been read, under --format stan
	stalled        bool     // the latest write to stdout was abandoned
	screen         screen
	settings
}

// command is a subcommand. Its run gets the arguments that are not flags.
type command struct {
	name, operands, summary string
	flags                   []string
	run                     func(a *app, operands []string) error
}

func commands() []command {
	return []command{runCommand(), mergeCommand(), checkCommand(), fmtCommand(), replCommand(), helpCommand(), completionCommand(), versionCommand()}
}

func commandNamed(name string) (command, bool) {
	all := commands()
	if at := slices.IndexFunc(all, func(c command) bool { return c.name == name }); at >= 0 {
		return all[at], true
	}
	return command{}, false
}

// usageError is a fault in the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// exitStatus ends a command that has already said what went wrong.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// main carries out a command line, and returns the exit status.
func (a *app) main(args []string) int {
	a.options.Seed, a.options.ReadFile, a.options.WriteFile = 1, a.readFile, safefile.Write
	err := a.dispatch(args)
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, syscall.EPIPE):
		return exitClosedPipe
	}
	a.report(err)
	if errors.Is(err, context.Canceled) {
		return exitInterrupted
	}
	if errors.As(err, new(usageError)) {
		fmt.Fprintln(a.stderr, "`mcl help` lists the commands and their flags.")
		return exitUsage
	}
	return exitError
}

func (a *app) dispatch(args []string) error {
	line, err := a.parse(args)
	if err != nil {
		return err
	}
	chosen, operands, err := a.choose(line)
	if err != nil {
		return err
	}
	for _, name := range line.flags {
		if !slices.Contains(chosen.flags, name) && !line.help {
			return usagef("mcl %s does not take --%s", chosen.name, name)
		}
	}
	return chosen.run(a, operands)
}

// choose finds the subcommand, which may be left unsaid.
func (a *app) choose(line commandLine) (command, []string, error) {
	var first string
	if len(line.words) > 0 {
		first = line.words[0]
	}
	named, isCommand := commandNamed(first)
	switch {
	case line.help && isCommand:
		return helpCommand(), []string{first}, nil
	case line.help:
		return helpCommand(), nil, nil
	case line.version:
		return versionCommand(), nil, nil
	case isCommand:
		return named, line.words[1:], nil
	case len(line.words) == 0 && a.typed && a.watched:
		return replCommand(), nil, nil
	case len(line.words) == 0:
		return runCommand(), []string{standardInput}, nil
	}
	if _, err := os.Stat(first); err != nil && first != standardInput && !strings.ContainsAny(first, `./\`) {
		return command{}, nil, usagef("%q is neither a command nor a file", first)
	}
	return runCommand(), line.words, nil
}

// report writes an error for people, and under --json for programs too.
func (a *app) report(err error) {
	if a.json && !a.stalled {
		_ = a.write(render.ErrorJSON(err)) // the line below is all that can be done about a failure here
	}
	text := render.Error(err)
	if a.screen.colourError {
		text = paintError(text)
	}
	a.screen.status.clear()
	fmt.Fprint(a.stderr, text)
}

// write sends content to standard output.
func (a *app) write(content []byte) error {
	a.screen.status.clear()
	if _, err := a.stdout.Write(content); err != nil {
		return fmt.Errorf("cannot write the results: %w", safefile.WithoutPath(err))
	}
	return nil
}
