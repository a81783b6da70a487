package eval

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/files/data"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Compiled is a script that is parsed, with its imports and data read. It never changes, so goroutines may share it.
type Compiled struct {
	loader  *Session // that read it, and runs nothing
	written []ast.Stmt
	given   []*ast.Assign
}

// Compile reads a script, which may use variables that are bound later.
func Compile(script Script, o Options) (*Compiled, error) {
	s := NewSession(o)
	c := &Compiled{loader: s}
	return c, s.guard(context.Background(), func() {
		c.written, c.given = loadScript(s, script), readFlags(s)
		checkAll(resolve.Recursive(withFlags(c.written, c.given)))
	})
}

// Bind gives the script in which the columns replace any constants of their names.
func (c *Compiled) Bind(columns []data.Column) (*Compiled, error) {
	s, bound := c.session(), *c
	return &bound, s.guard(context.Background(), func() {
		mentioned := nameSet{}
		for _, stmt := range withFlags(c.written, c.given) {
			mentioned.addAll(defines(stmt))
			mentioned.addAll(s.uses(stmt))
			for _, inner := range resolve.Body(stmt) {
				mentioned.addAll(defines(inner))
			}
		}
		bound.given = slices.Clone(c.given)
		for _, column := range columns {
			if !mentioned[column.Name] {
				err := diag.Errorf(ast.Pos{}, "Bind gives a value to %s, but the script has no such name", column.Name)
				panic(diag.Suggest(err, column.Name, slices.Collect(maps.Keys(mentioned))))
			}
			v := &array{shape: column.Shape, node: graph.Const(column.Numbers)}
			if column.Text != nil {
				v = textArray(column.Shape, column.Text, column.Missing)
			}
			pos := ast.Pos{Source: &ast.Source{Name: "Bind", Text: column.Name}, Line: 1, Column: 1}
			bound.given = slices.DeleteFunc(bound.given, func(a *ast.Assign) bool { return a.Name == column.Name })
			bound.given = append(bound.given, assignment(pos, field{column.Name, v}))
		}
	})
}

// session has no definitions yet, and shares nothing that changes.
func (c *Compiled) session() *Session {
	from := c.loader
	s := newSession(from.options, from.builtins)
	s.files.dirs, s.calls = maps.Clone(from.files.dirs), from.calls.clone()
	return s
}

// Start makes a session with the script's definitions, and runs none of its expression statements.
// Any of o's Seed, Method, Draws and Chains that is not zero replaces the script's own option.
func (c *Compiled) Start(ctx context.Context, o Options) (*Session, error) {
	s := c.session()
	own := &s.options
	own.Seed, own.Method = cmp.Or(o.Seed, own.Seed), cmp.Or(o.Method, own.Method)
	own.Draws, own.Chains = cmp.Or(o.Draws, own.Draws), cmp.Or(o.Chains, own.Chains)
	return s, s.guard(ctx, func() {
		s.poll()
		s.define(c.written, c.given)
	})
}

// modelPos is the place of a query that no script wrote: the first `~`, if there is one.
func (s *Session) modelPos() ast.Pos {
	for _, d := range s.file.space.definitions {
		if at := slices.IndexFunc(d.clauses, (*clause).isRandom); at >= 0 {
			return d.clauses[at].Position()
		}
	}
	return ast.Pos{}
}

// Infer fits the model of a started session, as infer() does.
func (s *Session) Infer(ctx context.Context) (fitted *result.Fit, err error) {
	err = s.guard(ctx, func() { fitted = s.infer(s.modelPos(), s.file, s.defaultRequest()).Result() })
	return fitted, err
}

// Draws are the equally weighted draws of the fit that was made last, which must exist.
func (s *Session) Draws() (draws result.Draws, err error) {
	err = s.guard(context.Background(), func() {
		draws, err = s.last.Draws()
		check(ast.Pos{}, err)
	})
	return draws, err
}

// Joint compiles the log density of the model of a started session.
func (s *Session) Joint(ctx context.Context, free bool) (joint *plan.Joint, err error) {
	err = s.guard(ctx, func() {
		joint, err = plan.NewJoint(s.file.prepare(s.modelPos()), free)
		check(s.modelPos(), err)
	})
	return joint, err
}

// Ask evaluates one expression in a started session. It leaves the fits and the random streams as they were,
// so that the answer does not depend on what was asked before.
func (s *Session) Ask(ctx context.Context, script Script) (answer result.Result, err error) {
	defer s.checkpoint()()
	err = s.guard(ctx, func() {
		s.poll()
		statements := loadScript(s, script)
		if len(statements) != 1 || !prints(statements[0]) || resolve.Body(statements[0]) != nil {
			panic(diag.Errorf(ast.Pos{}, "a query must be one expression").Hintf("put definitions in the model's script, or use a Session"))
		}
		checkNames(s, slices.Concat(s.statements, statements))
		s.print(statements, func(r result.Result) error {
			answer = r
			return nil
		})
	})
	return answer, err
}

// checkpoint returns a function that forgets the queries that are run from now on.
func (s *Session) checkpoint() (forget func()) {
	last, queries := s.last, s.queries
	dirs, calls := maps.Clone(s.files.dirs), s.calls.clone()
	fits := map[*instance]*fitValue{s.file: s.file.latest}
	for _, c := range s.file.cells {
		if model, ok := c.value.(*instance); ok {
			fits[model] = model.latest
		}
	}
	return func() {
		s.last, s.queries, s.files.dirs, s.calls = last, queries, dirs, calls
		for inst, latest := range fits {
			inst.latest = latest
			clear(inst.variants)
		}
	}
}
