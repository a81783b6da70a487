package main

import (
	"github.com/mcl-lang/mcl"
)

func checkCommand() command {
	return command{
		name: "check", operands: "FILE…", summary: "find errors in scripts and their data, without inference",
		flags: []string{"data", "set", "seed", "threads", "json"},
		run:   (*app).check,
	}
}

// check reports the first error of each script, and prints nothing for a sound one.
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
		if err == nil {
			err = mcl.NewSession(a.options).Check(ctx, script)
		}
		if ctx.Err() != nil {
			return interrupted(ctx)
		}
		if err != nil {
			a.report(err)
			outcome = exitStatus(exitError)
		}
	}
	return outcome
}
