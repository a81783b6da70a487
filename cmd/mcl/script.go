package main

import (
	"context"
	"path/filepath"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/lang/ast"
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
	read := func() ([]byte, error) { return a.limits.ReadFile(limits.Source, path) }
	if path == standardInput {
		script.Name, read = "<stdin>", func() ([]byte, error) { return a.limits.ReadAll(limits.Source, a.stdin) }
	}
	text, err := parallel.Detach(ctx, read)
	if err != nil {
		return script, firstError(ctx, diag.About(ast.Pos{}, "cannot read "+script.Name, safefile.WithoutPath(err)))
	}
	script.Text = string(text)
	return script, nil
}

// readFile uses the limits as the flags have left them.
func (a *app) readFile(path string) ([]byte, error) { return a.options.Limits.ReadFile(path) }

// interrupted returns an error if the context has ended.
func interrupted(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return &diag.Error{Message: "interrupted", Cause: ctx.Err()}
}
