package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/files/safefile"
)

func mergeCommand() command {
	return command{
		name: "merge", operands: "FILE…", summary: "join the files of run --shard, and print what one run would have",
		flags: []string{"threads", "json", "output", "format", "report", "strict"},
		run:   (*app).merge,
	}
}

// merge runs the shards' script again, with their records in place of the work.
func (a *app) merge(paths []string) error {
	if len(paths) == 0 {
		return usagef("mcl merge needs the files that mcl run --shard K/N --output FILE wrote")
	}
	ctx, stop := a.interruptible()
	defer stop()
	set, err := parallel.Detach(ctx, func() ([]*shard.File, error) { return readShards(paths) })
	if err != nil {
		return firstError(ctx, err)
	}
	job := set[0].Job
	if err := a.adopt(job); err != nil {
		return err
	}
	guarded := append(slices.Clone(paths), job.Script)
	for _, input := range set[0].Inputs {
		guarded = append(guarded, input.Path)
	}
	if err := a.checkOutputs(guarded); err != nil {
		return err
	}
	a.noteChanges(set[0])
	a.options.ReadFile, a.options.WriteFile = shard.Replay(set, a.options.ReadFile, a.options.WriteFile)
	return a.runScripts(shard.With(ctx, shard.NewReplayer(set, a.note)), []string{job.Script}, func(context.Context, string) (mcl.Script, error) {
		return mcl.Script{Name: job.Script, Dir: job.Dir, Text: job.Text}, nil
	})
}

// readShards returns a whole set, in order, that this program can merge.
func readShards(paths []string) ([]*shard.File, error) {
	files, here := make([]*shard.File, len(paths)), shard.Job{Build: build(), Processor: processor()}
	for i, path := range paths {
		var err error
		if files[i], err = shard.Open(path); err != nil {
			hint := "run that shard again, alone"
			switch {
			case errors.Is(err, shard.ErrNotAShard):
				hint = "merge takes what mcl run --shard K/N --output FILE wrote"
			case errors.Is(err, shard.ErrFormat):
				hint = sameBuildHint
			case errors.Is(err, fs.ErrPermission):
				hint = ""
			}
			return nil, &diag.Error{Message: fmt.Sprintf("cannot merge %s: %v", path, safefile.WithoutPath(err)), Hint: hint, Cause: err}
		}
		switch job := files[i].Job; {
		case job.Build != here.Build:
			return nil, &diag.Error{Hint: sameBuildHint,
				Message: fmt.Sprintf("cannot merge %s: it was made by another version of mcl, %s, and this is %s", path, job.Build, here.Build)}
		case job.Processor != here.Processor:
			return nil, &diag.Error{Hint: "the last digits differ between kinds, so keep a run to one: on Slurm, use --constraint or --partition",
				Message: fmt.Sprintf("cannot merge %s: it was made on another kind of processor, %s, and this is %s", path, job.Processor, here.Processor)}
		}
	}
	return shard.Match(files, paths)
}

const sameBuildHint = "run every shard and the merge with one copy of mcl"

// adopt takes the flags that the shards were run with.
func (a *app) adopt(job shard.Job) error {
	o := &a.options
	o.Seed, o.Method, o.Draws, o.Chains, o.Data, o.Set = job.Seed, job.Method, job.Draws, job.Chains, job.Data, job.Set
	for _, setting := range job.Limits {
		if err := a.setLimit(setting); err != nil {
			return fmt.Errorf("the shards' --limit %s is not %w", setting, err)
		}
	}
	return nil
}

// noteChanges keeps the shards of an earlier run from passing for those of the files as they now are.
func (a *app) noteChanges(first *shard.File) {
	script := shard.Input{Path: first.Job.Script, Checksum: shard.Checksum([]byte(first.Job.Text))}
	for _, input := range append([]shard.Input{script}, first.Inputs...) {
		if info, err := os.Stat(input.Path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if content, err := a.readFile(input.Path); err == nil && shard.Checksum(content) != input.Checksum {
			a.note(input.Path + " has changed since the shards were made; these results are for the copy that they read")
		}
	}
}
