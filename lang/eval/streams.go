package eval

import (
	"maps"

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

// callNumbers numbers the calls of a program, which gives each its random stream.
type callNumbers struct {
	keys    map[*ast.Call]callKey
	counts  map[string]int   // of the calls so far, by the function's name
	resumed map[ast.Stmt]int // the count of queries that resume_streams gives a statement
}

func (n *callNumbers) clone() callNumbers {
	return callNumbers{maps.Clone(n.keys), maps.Clone(n.counts), maps.Clone(n.resumed)}
}

func callName(call *ast.Call) string {
	if function, ok := call.Function.(*ast.Name); ok {
		return function.Name
	}
	return ""
}

// ownCalls lists the calls of a statement, without those of its body.
func ownCalls(stmt ast.Stmt) (calls []*ast.Call) {
	expressions, _ := resolve.Expressions(stmt)
	for _, e := range expressions {
		eachExpression(e, func(e ast.Expr) {
			if call, ok := e.(*ast.Call); ok {
				calls = append(calls, call)
			}
		})
	}
	return calls
}

// numberOwnCalls gives each call of a statement, but not of its body, the count of earlier calls by the same name.
func (n *callNumbers) numberOwnCalls(stmt ast.Stmt) []*ast.Call {
	calls := ownCalls(stmt)
	for _, call := range calls {
		name := callName(call)
		n.keys[call] = callKey{rng.Key(0).Named(name).Split(n.counts[name]), n.counts[name]}
		n.counts[name]++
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
func (n *callNumbers) resume(lim *limiter, call *ast.Call) (queries int) {
	queries = -1
	for _, arg := range call.Args {
		written, ok := arg.Value.(*ast.Number)
		if !ok {
			panic(diag.Errorf(arg.Pos, "%s takes only numbers that are written out", resumeStreams))
		}
		switch count := lim.wholeCount(arg.Pos, written.Value, "a count of streams", 0); arg.Name {
		case "":
			queries = count
		case unnamedCall:
			n.counts[""] = count
		default:
			n.counts[arg.Name] = count
		}
	}
	return queries
}
