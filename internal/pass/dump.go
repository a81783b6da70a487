package pass

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// dump prints the results of one pass, each once however many methods ask for it. A nil one does nothing.
type dump struct {
	pass    Pass
	write   func(text string)
	lock    *sync.Mutex // shared by all the fits, which may run at once
	printed map[string]bool
}

type dumpKey struct{}

// WithDump returns a context in which each run of the pass writes its result. Every pass is verified as well.
func WithDump(ctx context.Context, pass Pass, write func(text string)) context.Context {
	return context.WithValue(ctx, dumpKey{}, &dump{pass, write, new(sync.Mutex), map[string]bool{}})
}

func dumpOf(ctx context.Context) *dump {
	d, _ := ctx.Value(dumpKey{}).(*dump)
	return d
}

// BeginFit returns the context for one fit, whose dump starts afresh.
func BeginFit(ctx context.Context) context.Context {
	d := dumpOf(ctx)
	if d == nil {
		return ctx
	}
	return context.WithValue(ctx, dumpKey{}, &dump{d.pass, d.write, d.lock, map[string]bool{}})
}

// EndFit dumps the posterior that a fit used, if nothing was dumped for it.
func EndFit(ctx context.Context, used *model.Posterior) {
	if d := dumpOf(ctx); d != nil && len(d.printed) == 0 {
		d.print(fmt.Sprintf("== %v did not run during this fit, which used this posterior\n%s", d.pass, used.Format()))
	}
}

func (d *dump) record(pass Pass, before *model.Posterior, result Result) {
	if d == nil {
		return
	}
	// A part of a model, or a likelihood, has leaves that are not its unknowns.
	outside := graph.Leaves(slices.AppendSeq(before.Nodes(), maps.Values(before.Removed))...)
	own := before.Leaves()
	outside = slices.DeleteFunc(outside, func(leaf *graph.Node) bool { return slices.Contains(own, leaf) })
	if err := result.Posterior.Verify(outside...); err != nil {
		d.print(fmt.Sprintf("== fault after %v: %v\n", pass, err))
	} else if pass == d.pass {
		d.print(fmt.Sprintf("== after %v, which %s\n%s", pass, table[pass].description, result.Posterior.Format(before.Unknowns...)))
	}
}

func (d *dump) print(text string) {
	d.lock.Lock()
	defer d.lock.Unlock()
	if !d.printed[text] {
		d.printed[text] = true
		d.write(text)
	}
}
