package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/internal/output/render"
)

func runCommand() command {
	return command{
		name: "run", operands: "FILE…", summary: "run scripts; - is standard input, and `mcl FILE` is short for this",
		flags: []string{"data", "set", "method", "draws", "chains", "seed", "threads", "limit", "json", "output", "format", "report", "strict", "shard", "dump"},
		run:   (*app).run,
	}
}

// run gives each script a session of its own, and stops at the first error.
func (a *app) run(operands []string) error {
	paths, err := a.scriptsOrInput("run", operands)
	if err != nil {
		return err
	}
	if a.share.count > 0 {
		return a.runShard(paths)
	}
	if err := a.checkOutputs(paths); err != nil {
		return err
	}
	ctx, stop := a.interruptible()
	defer stop()
	return a.runScripts(a.dumping(ctx), paths, a.readScript)
}

func (a *app) checkOutputs(inputs []string) error {
	if err := a.checkOutput(inputs); err != nil {
		return err
	}
	return a.checkReport()
}

// runScripts prints the results of scripts, and writes what the flags ask for.
func (a *app) runScripts(ctx context.Context, paths []string, read func(context.Context, string) (mcl.Script, error)) error {
	out := &printer{app: a, ctx: ctx}
	var draws, stats mcl.Draws
	var page string
	for _, path := range paths {
		script, err := read(ctx, path)
		if err != nil {
			return err
		}
		session := mcl.NewSession(a.options)
		err = session.Run(ctx, script, out.print)
		if a.screen.status.clear(); err != nil || ctx.Err() != nil {
			return firstError(ctx, err)
		}
		if a.output != "" {
			last, lastStats, err := session.LastSample(a.format == formatStan)
			if err != nil {
				return err
			} else if last.Chains > 0 {
				draws, stats = last, lastStats
			}
		}
		if a.reportPath != "" {
			last, err := session.LastReport(ctx)
			if page = cmp.Or(last, page); err != nil {
				return firstError(ctx, err)
			}
		}
		if err := interrupted(ctx); err != nil {
			return err
		}
	}
	if err := a.writeReport(page); err != nil {
		return err
	}
	if err := a.writeDraws(ctx, draws, stats); err != nil {
		return firstError(ctx, err)
	}
	if a.strict && out.warned {
		fmt.Fprintln(a.stderr, "mcl: a result has a warning, and --strict is set")
		return exitStatus(exitWarning)
	}
	return nil
}

// firstError prefers an interruption to any error that came of it.
func firstError(ctx context.Context, err error) error {
	if stopped := interrupted(ctx); stopped != nil {
		return stopped
	}
	return err
}

// checkOutput finds what is wrong with --output before the work is done, and guards the files that the run reads.
func (a *app) checkOutput(scripts []string) error {
	if a.format != "" && a.output == "" {
		return usagef("--format needs --output FILE")
	}
	if a.format == formatStan {
		return a.checkStanOutput(scripts)
	}
	if a.output == "" || a.outputIsStdout() {
		return nil
	}
	if output, err := os.Stat(a.output); err == nil && output.Mode().IsRegular() {
		isOutput := sameFileAs(output)
		if slices.ContainsFunc(slices.Concat(scripts, a.options.Data), isOutput) {
			return usagef("--output would overwrite %s, which this run reads", a.output)
		}
		a.options.ReadFile = func(path string) ([]byte, error) {
			if isOutput(path) {
				return nil, usageError("--output would overwrite it")
			}
			return a.readFile(path)
		}
	}
	return safefile.Check(a.output)
}

// sameFileAs returns a test of whether a path leads to the file.
func sameFileAs(file os.FileInfo) func(path string) bool {
	return func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(info, file)
	}
}

// outputIsStdout reports whether --output names standard output, where a new file would displace the results.
func (a *app) outputIsStdout() bool {
	file, isFile := a.stdout.(*os.File)
	if !isFile || a.output == "-" {
		return a.output == "-"
	}
	stdout, _ := file.Stat()
	return sameFileAs(stdout)(a.output)
}

func (a *app) writeDraws(ctx context.Context, draws, stats mcl.Draws) error {
	fill := func(w io.Writer) error { return render.DrawsCSV(safefile.Until(ctx, w), result.Draws(draws)) }
	switch {
	case a.output == "":
		return nil
	case draws.Chains == 0:
		return &diag.Error{Message: "there are no draws to write to " + a.output, Hint: "--output needs a fit: add infer() to the script"}
	case a.format == formatStan:
		return a.writeStan(ctx, result.Draws(draws), result.Draws(stats))
	case a.outputIsStdout():
		return fill(a.stdout)
	}
	return safefile.Write(a.output, fill)
}
