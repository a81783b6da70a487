package eval

import (
	"slices"
	"sort"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// prints reports whether a statement is an expression, or a loop that holds one.
func prints(stmt ast.Stmt) bool {
	_, is := stmt.(*ast.Print)
	return is || slices.ContainsFunc(resolve.Body(stmt), prints)
}

// print runs the expression statements, from top to bottom.
func (s *Session) print(statements []ast.Stmt, emit func(result.Result) error) {
	printPass(s.file.frame(s.file.space), statements, 0, emit)
}

// printPass runs the expression statements of one pass of the frame's loop.
func printPass(f frame, statements []ast.Stmt, pass int32, emit func(result.Result) error) {
	for _, stmt := range statements {
		if queries, ok := f.session().calls.resumed[stmt]; ok {
			f.session().queries = queries
		}
		if statement, ok := stmt.(*ast.Print); ok {
			if r := f.session().share.printable(f.only([]int32{pass}), statement); r != nil {
				send(emit, r)
			}
		} else if loop, ok := stmt.(*ast.For); ok && prints(loop) {
			loops := f.inst.space.loops
			inner := f.inst.frame(loops[slices.IndexFunc(loops, func(body *namespace) bool { return body.loop == loop })])
			from := inner.passes.from
			for i := sort.Search(len(from), func(i int) bool { return from[i] >= pass }); i < len(from) && from[i] == pass; i++ {
				printPass(inner, loop.Body, int32(i), emit)
			}
		}
	}
}

// printable evaluates what an expression statement prints, which is nil for an assertion.
func printable(f frame, e ast.Expr) result.Result {
	s := f.session()
	s.inherited = nil
	v := f.eval(e)
	if _, silent := v.(nothing); silent {
		return nil
	}
	if made, ok := v.(*fitValue); ok && made.Generated() {
		s.last = made // so that its draws can be written out, though it is no model's latest fit
	}
	if r := resultOf(v); r != nil {
		s.limiter.reserveFields(e.Position(), r)
		return r
	}
	role := subject(e, "this expression")
	if a, ok := v.(*array); ok && !a.node.IsConst() {
		if known := f.inst.known(e.Position(), a); known != nil && slices.ContainsFunc(known.node.Values, isUndefined) {
			panic(diag.Errorf(e.Position(), "%s is not a number (NaN) for these data", role))
		}
	}
	datum := f.datum(e.Position(), v, role)
	return &result.Value{Value: datum, Warnings: s.inherited}
}
