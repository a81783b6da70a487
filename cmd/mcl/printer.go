package main

import (
	"context"
	"errors"
	"slices"
	"strings"
	"syscall"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// outputBlock is about the most bytes in one write. Ctrl-C can cut short a result that takes several.
const outputBlock = 1 << 16

// printer sends results to standard output, each as soon as it is known.
type printer struct {
	app           *app
	ctx           context.Context
	started, tall bool // whether there was a result before, and whether it took several lines
	warned        bool
}

func (p *printer) print(r mcl.Result) error {
	p.warned = p.warned || len(r.Warnings()) > 0
	out := &blockWriter{app: p.app, ctx: p.ctx}
	if slices.ContainsFunc(r.Warnings(), func(w mcl.Warning) bool { return w.Code == result.Interrupted }) && p.ctx.Err() != nil {
		out.ctx = context.WithoutCancel(p.ctx) // this is what Ctrl-C asked for
	}
	var err error
	if p.app.json {
		err = r.WriteJSON(out)
	} else {
		err = p.writeText(out, r)
	}
	if errors.Is(err, syscall.EPIPE) && p.app.output != "" {
		return nil // nobody is reading, but the draws are still wanted
	}
	return err
}

// writeText sets a result of several lines apart from its neighbours.
func (p *printer) writeText(out *blockWriter, r mcl.Result) error {
	text, finished, _ := parallel.Linger(out.ctx, func(context.Context) (string, error) { return r.String(), nil })
	if !finished {
		return out.ctx.Err()
	}
	if p.app.screen.colourOut && len(r.Warnings()) > 0 {
		text = paintWarnings(text)
	}
	tall := strings.Count(text, "\n") > 1
	var gap []byte
	if p.started && (p.tall || tall) {
		gap = []byte{'\n'}
	}
	p.started, p.tall = true, tall
	for ; text != ""; gap = nil {
		n := min(len(text), outputBlock)
		if _, err := out.Write(append(gap, text[:n]...)); err != nil {
			return err
		}
		text = text[n:]
	}
	return nil
}

// blockWriter writes one result to standard output. Once its context has ended, it takes nothing after the first write.
type blockWriter struct {
	app   *app
	ctx   context.Context
	begun bool
}

func (w *blockWriter) Write(block []byte) (int, error) {
	if w.begun && w.ctx.Err() != nil {
		_ = w.send([]byte{'\n'}) // the error that follows needs a line of its own
		return 0, w.ctx.Err()
	}
	w.begun = true
	if err := w.send(slices.Clone(block)); err != nil {
		return 0, err
	}
	return len(block), nil
}

// send gives up, after Ctrl-C, on a reader that takes nothing.
func (w *blockWriter) send(block []byte) error {
	_, finished, err := parallel.Linger(w.ctx, func(context.Context) (struct{}, error) { return struct{}{}, w.app.write(block) })
	w.app.stalled = !finished
	return err
}
