package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/diag"
)

const standardInput = "-"

// scriptsOrInput returns the scripts that a command was given, or piped input if it was given none.
func (a *app) scriptsOrInput(name string, paths []string) ([]string, error) {
	switch {
	case len(paths) > 0:
		return paths, nil
	case a.typed:
		return nil, usagef("mcl %s needs a file, or - for standard input", name)
	}
	return []string{standardInput}, nil
}

// readScript gives up when the context ends, since a pipe or a terminal can keep it waiting for ever.
func (a *app) readScript(ctx context.Context, path string) (mcl.Script, error) {
	script := mcl.Script{Name: path, Dir: filepath.Dir(path)}
	read := func() ([]byte, error) { return os.ReadFile(path) }
	if path == standardInput {
		script.Name, read = "<stdin>", func() ([]byte, error) { return io.ReadAll(a.stdin) }
	}
	var text []byte
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = read()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return script, interrupted(ctx)
	case err := <-done:
		if err != nil {
			return script, fmt.Errorf("cannot read %s: %w", script.Name, withoutPath(err))
		}
		script.Text = string(text)
		return script, nil
	}
}

// interrupted returns an error if the context has ended.
func interrupted(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return &diag.Error{Message: "interrupted", Cause: ctx.Err()}
}
