package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/pass"
)

func passNames() (names []string) {
	for p := range pass.Count {
		names = append(names, p.String())
	}
	return names
}

func (s *settings) setDump(name string) error {
	p := pass.Pass(slices.Index(passNames(), name))
	if p < 0 {
		return usageError("one of the passes " + strings.Join(passNames(), ", "))
	}
	s.dump = &p
	return nil
}

// dumping returns the context in which the pass that --dump names is printed.
func (a *app) dumping(ctx context.Context) context.Context {
	if a.dump == nil {
		return ctx
	}
	return pass.WithDump(ctx, *a.dump, func(text string) {
		a.screen.status.clear()
		fmt.Fprint(a.stderr, text)
	})
}
