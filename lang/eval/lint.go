package eval

import (
	"context"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/lint"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Lint is Check, and for a file without errors lists what is legal but probably not meant, in the order of the source.
func (s *Session) Lint(ctx context.Context, script Script) (lints []lint.Lint, err error) {
	s = NewSession(s.options)
	err = s.guard(ctx, func() {
		s.checkScript(script)
		lints = unusedNames(s)
		for _, inst := range append([]*instance{s.file}, s.file.namedModels()...) {
			lints = append(lints, inst.space.doubtfulSDs()...)
			if inst.model != nil {
				lints = append(lints, lint.Model(inst.model)...)
			}
		}
	})
	// What an import or a flag defines is not this file's to mend.
	lints = slices.DeleteFunc(lints, func(l lint.Lint) bool { return l.Doubt.Pos.Source == nil || l.Doubt.Pos.Source.Name != script.Name })
	return lint.Sorted(lints), err
}

// eachExpression visits e and every expression within it.
func eachExpression(e ast.Expr, visit func(ast.Expr)) {
	visit(e)
	for _, child := range resolve.Children(e) {
		eachExpression(child, visit)
	}
}

// eachStatement visits the statements and those in their bodies.
func eachStatement(statements []ast.Stmt, visit func(ast.Stmt)) {
	for _, stmt := range statements {
		visit(stmt)
		eachStatement(resolve.Body(stmt), visit)
	}
}

// mentionedNames are those that an expression uses or that have a distribution, in whatever scope.
func mentionedNames(statements []ast.Stmt) map[string]bool {
	mentioned := map[string]bool{}
	eachStatement(statements, func(stmt ast.Stmt) {
		if sample, ok := stmt.(*ast.Sample); ok {
			mentioned[sample.Name] = true
		}
		expressions, bound := resolve.Expressions(stmt)
		for _, e := range expressions {
			resolve.Uses(e, bound, func(use resolve.Use) { mentioned[use.Name.Name] = true })
			eachExpression(e, func(e ast.Expr) {
				if field, ok := e.(*ast.Field); ok {
					mentioned[field.Name] = true
				}
			})
		}
	})
	return mentioned
}

// unusedNames finds constants and functions that nothing mentions. It passes over columns of data, derived
// quantities, which a fit reports, and a file that does nothing when run, which is there to be imported.
func unusedNames(s *Session) (lints []lint.Lint) {
	if !s.file.space.hasRandomVariables() && !slices.ContainsFunc(s.statements, prints) {
		return nil
	}
	mentioned := mentionedNames(s.statements)
	unused := func(pos ast.Pos, name, advice string) {
		lints = append(lints, lint.Lint{Code: lint.Unused, Doubt: diag.Errorf(pos, "%s is defined but never used", name).Hintf("%s", advice)})
	}
	eachStatement(s.statements, func(stmt ast.Stmt) {
		if function, ok := stmt.(*ast.Function); ok && !mentioned[function.Name] {
			unused(function.Pos, function.Name, "call it, or remove it")
		}
	})
	for _, inst := range append([]*instance{s.file}, s.file.namedModels()...) {
		for _, d := range inst.space.definitions {
			if mentioned[d.name] || d.model != nil {
				continue
			}
			if _, isData := d.clauses[0].right.(*literal); !isData && (d.space.loop != nil || !inst.isDerived(d)) {
				unused(d.pos, d.name, "use it or remove it; if it is data, give it a distribution with ~")
			}
		}
	}
	return lints
}
