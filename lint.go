package mcl

import (
	"context"
	"errors"

	"github.com/mcl-lang/mcl/lang/eval"
)

// Lint is something in a script that is legal but probably not meant.
type Lint struct {
	Code  string // "unused", "uninformed", "negative_scale" or "not_an_sd"; more may be added
	Doubt *Error // its place, its cause and what to do
}

// Lint is Check, and for a file without errors gives its lints, in the order of the source.
func (s *Session) Lint(ctx context.Context, script Script) ([]Lint, error) {
	return promptly(ctx, func(ctx context.Context) ([]Lint, error) { return s.lint(ctx, script) })
}

func (s *Session) lint(ctx context.Context, script Script) ([]Lint, error) {
	s.turn.Lock()
	defer s.turn.Unlock()
	found, err := s.inner.Lint(ctx, eval.Script(script))
	if err != nil {
		return nil, publicError(err)
	}
	lints := make([]Lint, len(found))
	for i, l := range found {
		lints[i].Code = l.Code
		lints[i].Doubt, _ = errors.AsType[*Error](publicError(l.Doubt))
	}
	return lints, nil
}
