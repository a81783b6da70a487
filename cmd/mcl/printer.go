package main

import (
	"errors"
	"strings"
	"syscall"

	"github.com/mcl-lang/mcl"
)

// printer sends results to standard output, each in one write, as soon as it is known.
type printer struct {
	app           *app
	started, tall bool // whether there was a result before, and whether it took several lines
	warned        bool
}

func (p *printer) print(r mcl.Result) error {
	p.warned = p.warned || len(r.Warnings()) > 0
	err := p.app.write(p.format(r))
	if errors.Is(err, syscall.EPIPE) && p.app.output != "" {
		return nil // nobody is reading, but the draws are still wanted
	}
	return err
}

// format sets a result of several lines apart from its neighbours.
func (p *printer) format(r mcl.Result) []byte {
	if p.app.json {
		line, _ := r.MarshalJSON() // it never fails
		return append(line, '\n')
	}
	text := r.String()
	if p.app.screen.colourOut && len(r.Warnings()) > 0 {
		text = paintWarnings(text)
	}
	tall := strings.Count(text, "\n") > 1
	if p.started && (p.tall || tall) {
		text = "\n" + text
	}
	p.started, p.tall = true, tall
	return []byte(text)
}
