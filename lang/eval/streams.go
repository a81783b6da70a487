package eval

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Queries take their random streams in the order that they run, and calls in the order of the source.
// A saved session leaves statements out, so it says where the counts stood: `resume_streams(3, draw = 1)`
// goes on as if three queries had run and draw had been written once.
const (
	resumeStreams = "resume_streams"
	// unnamedCall stands, in resume_streams, for the calls of anything but a name.
	unnamedCall = "."
)

func callName(call *ast.Call) string {
	if function, ok := call.Function.(*ast.Name); ok {
		return function.Name
	}
	return ""
}

// ownCalls lists the calls of a statement, without those of its body.
func ownCalls(stmt ast.Stmt) (calls []*ast.Call) {
	var visit func(e ast.Expr)
	visit = func(e ast.Expr) {
		if call, ok := e.(*ast.Call); ok {
			calls = append(calls, call)
		}
		for _, child := range resolve.Children(e) {
			visit(child)
		}
	}
	expressions, _ := resolve.Expressions(stmt)
	for _, e := range expressions {
		visit(e)
	}
	return calls
}

func (s *Session) numberCalls(statements []ast.Stmt) {
	for _, stmt := range statements {
		s.numberOwnCalls(stmt)
		s.numberCalls(resolve.Body(stmt))
	}
}

// numberOwnCalls gives each call of a statement, but not of its body, the count of earlier calls by the same name.
func (s *Session) numberOwnCalls(stmt ast.Stmt) []*ast.Call {
	calls := ownCalls(stmt)
	for _, call := range calls {
		name := callName(call)
		s.callKeys[call] = callKey{rng.Key(0).Named(name).Split(s.callCounts[name]), s.callCounts[name]}
		s.callCounts[name]++
	}
	return calls
}

// callKey is a call's place in the source.
type callKey struct {
	key    rng.Key
	number int
}

// resumption returns the call of resume_streams that a statement is, or nil.
func resumption(stmt ast.Stmt) *ast.Call {
	if p, ok := stmt.(*ast.Print); ok {
		if call, ok := p.Value.(*ast.Call); ok && callName(call) == resumeStreams {
			return call
		}
	}
	return nil
}

// resume sets the counts of calls. It returns the count of queries, or -1 if none is given.
func (s *Session) resume(call *ast.Call) (queries int) {
	queries = -1
	for _, arg := range call.Args {
		n, ok := arg.Value.(*ast.Number)
		if !ok {
			panic(diag.Errorf(arg.Pos, "%s takes only numbers that are written out", resumeStreams))
		}
		switch count := s.wholeCount(arg.Pos, n.Value, "a count of streams", 0); arg.Name {
		case "":
			queries = count
		case unnamedCall:
			s.callCounts[""] = count
		default:
			s.callCounts[arg.Name] = count
		}
	}
	return queries
}
