package eval

import (
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/stdlib"
)

// checkNames stops the evaluation, with every fault that it finds, unless all names are defined and no function is recursive.
func checkNames(s *Session, statements []ast.Stmt) {
	undefined := resolve.Undefined(statements, predeclared{s}, sync.OnceValue(func() bool { return s.loads(statements) }))
	checkAll(append(undefined, resolve.Recursive(statements)...))
}

// checkAll stops the evaluation at the first of any errors, which carries the others.
func checkAll(errs []*diag.Error) {
	if len(errs) > 0 {
		errs[0].Others = func() []*diag.Error { return errs[1:] }
		panic(errs[0])
	}
}

// predeclared is the names that a script has without defining them.
type predeclared struct{ session *Session }

func (p predeclared) Defines(name string, called bool) bool {
	_, constant := builtinConstants[name]
	return p.session.builtins[name] != nil || constant && !called
}

func (p predeclared) TakesModels(function string) bool {
	b := p.session.builtins[function]
	return b != nil && b.takesModels
}

func (p predeclared) UnknownFunction(e *ast.Name, inSight []string) *diag.Error {
	err := incomplete(diag.Errorf(e.Pos, "there is no function or distribution called %s", e.Name))
	if advice := stdlib.Translation(e.Name); advice != "" {
		return err.Hintf("%s", advice)
	}
	return diag.Suggest(err, e.Name, append(inSight, p.session.builtins.names()...))
}

func unseenVariable(pos ast.Pos, name string) *diag.Error {
	return diag.Errorf(pos, "%s is a random variable of the file, or depends on one, so a named model cannot see it", name).
		Hintf("define it inside the model")
}
