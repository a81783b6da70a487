package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/internal/output/render"
)

const formatStan = "stan"

func outputFormats() []string { return []string{"csv", formatStan} }

// chainPath numbers a file as Stan does: draws.csv gives draws_1.csv.
func chainPath(output string, chain int) string {
	extension := filepath.Ext(output)
	return fmt.Sprintf("%s_%d%s", strings.TrimSuffix(output, extension), chain, extension)
}

// checkStanOutput is checkOutput for --format stan. The number of chains is not yet known, so it notes what is read.
func (a *app) checkStanOutput(scripts []string) error {
	if a.outputIsStdout() {
		return usagef("--format stan writes a file for each chain, so --output must name a file")
	}
	var lock sync.Mutex
	read := a.options.ReadFile
	a.inputs = slices.Clone(scripts)
	a.options.ReadFile = func(path string) ([]byte, error) {
		lock.Lock()
		defer lock.Unlock()
		a.inputs = append(a.inputs, path)
		return read(path)
	}
	return safefile.Check(chainPath(a.output, 1))
}

func (a *app) writeStan(ctx context.Context, draws, stats result.Draws) error {
	for chain := 1; chain <= draws.Chains; chain++ {
		path := chainPath(a.output, chain)
		if old, err := os.Stat(path); err == nil && slices.ContainsFunc(a.inputs, sameFileAs(old)) {
			return usagef("--output would overwrite %s, which this run reads", path)
		}
	}
	for chain := 1; chain <= draws.Chains; chain++ {
		fill := func(w io.Writer) error {
			return render.StanCSV(safefile.Until(ctx, w), draws, stats, chain, a.options.Seed)
		}
		if err := safefile.Write(chainPath(a.output, chain), fill); err != nil {
			return err
		}
	}
	if others := otherChainFiles(a.output, draws.Chains); len(others) > 0 {
		fmt.Fprintf(a.stderr, "mcl: warning: this run wrote the files of chains 1 to %d only, and has left these older files beside them: %s\n"+
			"hint: move or delete them, or a reader may take them for chains of this run\n", draws.Chains, render.Printable(strings.Join(others, ", ")))
	}
	return nil
}

// otherChainFiles lists the files that are named as chains after the last one.
func otherChainFiles(output string, chains int) []string {
	extension := filepath.Ext(output)
	dir, stem := filepath.Split(strings.TrimSuffix(output, extension) + "_")
	entries, _ := os.ReadDir(filepath.Clean(dir)) // no reader will find what cannot be listed
	var numbers []int
	for _, entry := range entries {
		n, err := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(entry.Name(), stem), extension))
		if err == nil && n > chains && chainPath(output, n) == dir+entry.Name() {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return each.Map(numbers, func(n int) string { return chainPath(output, n) })
}
