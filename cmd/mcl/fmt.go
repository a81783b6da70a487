package main

import (
	"context"
	"io"

	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/parser"
)

func fmtCommand() command {
	return command{
		name: "fmt", operands: "FILE…", summary: "print scripts in the standard layout, comments and all",
		flags: []string{"write", "check", "limit"},
		run:   (*app).formatScripts,
	}
}

// formatScripts goes on after a script that has an error.
func (a *app) formatScripts(operands []string) error {
	paths, err := a.scriptsOrInput("fmt", operands)
	switch {
	case err != nil:
		return err
	case a.rewrite && a.checkOnly:
		return usagef("mcl fmt takes --write or --check, not both")
	}
	ctx, stop := a.interruptible()
	defer stop()
	var outcome error
	for _, path := range paths {
		name, text, changed, err := a.formatted(ctx, path)
		switch {
		case ctx.Err() != nil:
			return interrupted(ctx)
		case err != nil:
		case a.checkOnly && changed:
			if outcome = exitStatus(exitError); a.write([]byte(name+"\n")) != nil {
				return outcome
			}
		case a.checkOnly:
		case !a.rewrite || path == standardInput:
			if err := a.write([]byte(text)); err != nil {
				return err
			}
		case changed:
			err = safefile.Write(path, func(w io.Writer) error { _, err := io.WriteString(w, text); return err })
		}
		if err != nil {
			a.report(err)
			outcome = exitStatus(exitError)
		}
	}
	return outcome
}

func (a *app) formatted(ctx context.Context, path string) (name, text string, changed bool, err error) {
	script, err := a.readScript(ctx, path)
	if err == nil {
		text, err = parser.FormatWithin(&ast.Source{Name: script.Name, Text: script.Text}, &a.limits)
	}
	return script.Name, text, text != script.Text, err
}
