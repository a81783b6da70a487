package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// share is the K/N of --shard. Its count is 0 in an ordinary run.
type share struct{ index, count int }

func (s *share) set(text string) error {
	index, count, _ := strings.Cut(text, "/")
	k, kErr := strconv.Atoi(index)
	n, nErr := strconv.Atoi(count)
	if kErr != nil || nErr != nil || k < 1 || k > n || n > shard.MostShards {
		return fmt.Errorf("K/N, where K is from 1 to N and N is at most %d", shard.MostShards)
	}
	s.index, s.count = k, n
	return nil
}

// runShard does one share of a script's work and saves it. It prints no result, and writes no other file.
func (a *app) runShard(paths []string) error {
	switch {
	case len(paths) > 1:
		return usagef("--shard takes one script, but got %d", len(paths))
	case a.output == "" || a.outputIsStdout():
		return usagef("--shard needs --output FILE, to save its share in")
	case a.reportPath != "" || a.format != "" || a.strict:
		return usagef("a shard has no results: give --report, --format and --strict to mcl merge")
	}
	if err := a.checkOutput(paths); err != nil {
		return err
	}
	ctx, stop := a.interruptible()
	defer stop()
	script, err := a.readScript(ctx, paths[0])
	if err != nil {
		return err
	}
	files, ledger := shard.NewSandbox(a.options.ReadFile, a.share.index == 1), shard.NewRecorder(a.share.index, a.share.count, a.note)
	options := a.options
	options.ReadFile, options.WriteFile = files.Read, files.Write
	file := &shard.File{Index: a.share.index, Count: a.share.count, Job: a.job(script)}
	if err := firstError(ctx, mcl.NewSession(options).Run(shard.With(a.dumping(ctx), ledger), script, nil)); err != nil {
		return err
	}
	file.Inputs, file.Units = files.Inputs(), ledger.Units()
	return safefile.Write(a.output, func(w io.Writer) error { return shard.Write(safefile.Until(ctx, w), file) })
}

func (a *app) job(script mcl.Script) shard.Job {
	o := a.options
	job := shard.Job{
		Build: build(), Processor: processor(), Script: script.Name, Dir: script.Dir, Text: script.Text,
		Seed: o.Seed, Method: o.Method, Draws: o.Draws, Chains: o.Chains, Data: o.Data, Set: o.Set,
	}
	for l := range limits.Count {
		if a.limits[l] != 0 {
			job.Limits = append(job.Limits, fmt.Sprintf("%s=%d", l, a.limits[l]))
		}
	}
	return job
}

// note tells the user something that is neither a result nor an error.
func (a *app) note(message string) {
	a.screen.status.clear()
	fmt.Fprintln(a.stderr, "mcl:", message)
}

// build tells apart even two builds of one version, whose draws may differ.
func build() string {
	if path, err := os.Executable(); err == nil {
		if program, err := os.Open(path); err == nil {
			defer program.Close()
			if sum, err := shard.ChecksumOf(program); err == nil {
				return fmt.Sprintf("%s (build %08x)", version, sum)
			}
		}
	}
	return version
}

// processor names what decides the last digit of the arithmetic.
func processor() string {
	if vec.Accelerated() {
		return runtime.GOARCH + " with AVX2"
	}
	return runtime.GOARCH
}
