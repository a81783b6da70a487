package main

import (
	"fmt"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/output/render"
)

func checkCommand() command {
	return command{
		name: "check", operands: "FILE…", summary: "find errors and likely mistakes in scripts and their data, without inference",
		flags: []string{"data", "set", "seed", "threads", "limit", "json", "strict"},
		run:   (*app).check,
	}
}

// check reports the errors of each script, or else its lints, and prints nothing for a sound one.
func (a *app) check(operands []string) error {
	paths, err := a.scriptsOrInput("check", operands)
	if err != nil {
		return err
	}
	ctx, stop := a.interruptible()
	defer stop()
	var outcome error
	for _, path := range paths {
		script, err := a.readScript(ctx, path)
		var lints []mcl.Lint
		if err == nil {
			lints, err = mcl.NewSession(a.options).Lint(ctx, script)
		}
		if ctx.Err() != nil {
			return interrupted(ctx)
		}
		if err == nil {
			err = a.printLints(lints)
		}
		if err != nil {
			for _, each := range diag.All(err) {
				a.report(each)
			}
			outcome = exitStatus(exitError)
		} else if a.strict && len(lints) > 0 && outcome == nil {
			outcome = exitStatus(exitWarning)
		}
	}
	return outcome
}

// printLints goes the way of errors: to standard error, and with --json to standard output too.
func (a *app) printLints(lints []mcl.Lint) error {
	for _, l := range lints {
		fmt.Fprint(a.stderr, render.Lint(l.Code, l.Doubt))
		if !a.json {
			continue
		}
		if err := a.write(render.LintJSON(l.Code, l.Doubt)); err != nil {
			return err
		}
	}
	return nil
}
