package mcl

import (
	"context"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Lint is something in a script that is legal but probably not meant.
type Lint struct {
	Code  string // "unused", "uninformed", "negative_scale" or "not_an_sd"; more may be added
	Doubt *Error // its place, its cause and what to do
}

// Lint is Check, and for a file without errors gives its lints, in the order of the source.
func (s *Session) Lint(ctx context.Context, script Script) ([]Lint, error) {
	return promptly(ctx, func(ctx context.Context) (lints []Lint, err error) {
		err = s.do(func() error {
			found, err := s.inner.Lint(ctx, eval.Script(script))
			if err == nil {
				lints = each.Map(found, func(l eval.Lint) Lint { return Lint{l.Code, newError(l.Doubt)} })
			}
			return err
		})
		return lints, err
	})
}
