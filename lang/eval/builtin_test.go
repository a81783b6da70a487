package eval

import (
	"io"
	"reflect"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
)

// An entry that declares the wrong kind of result, or none, would lose its completions and kept fits silently.
func TestEachQueryGivesWhatItDeclares(t *testing.T) {
	table := newBuiltinTable()
	for name, b := range table {
		if !b.query {
			continue
		}
		s := NewSession(Options{Seed: 1, Threads: 1, Draws: 200, WriteFile: func(string, func(io.Writer) error) error { return nil }})
		var got result.Result
		if err := s.Run(t.Context(), Script{Text: b.example}, func(r result.Result) error { got = r; return nil }); err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		call, ok := s.statements[len(s.statements)-1].(*ast.Print).Value.(*ast.Call)
		if !ok || !table.calledBy(call).query {
			continue
		}
		if _, plain := got.(*result.Value); plain {
			got = nil
		}
		if last := table.calledBy(call); reflect.TypeOf(got) != reflect.TypeOf(last.gives) {
			t.Errorf("%s gives %T, but declares %T", last.name, got, last.gives)
		}
	}
}
