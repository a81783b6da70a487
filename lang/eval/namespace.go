package eval

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

// namespace is the definitions of a file, of a named model, or of the body of a loop.
type namespace struct {
	outer *namespace
	loop  *ast.For // set for the body of a loop

	variables map[string]*definition
	functions map[string]*ast.Function

	// A file or a model has these, for its loops too, in the order of the source.
	definitions []*definition
	factors     []*clause
	loops       []*namespace

	loaded *loadedProgram // set for the file of a loaded fit

	// In a REPL, kept has the file that each definition of a kept fit takes its value from. earlier is set for such a file.
	kept    map[ast.Stmt]*instance
	earlier *earlierProgram
}

// definition is all the statements that define one name.
type definition struct {
	name    string
	pos     ast.Pos
	space   *namespace
	clauses []*clause
	model   *namespace // set for a named model, which has no clauses
}

// clause is one `=`, `~`, `factor` or `observe` statement.
type clause struct {
	ast.Stmt
	space *namespace
	name  string
	index []ast.Expr
	right ast.Expr
}

func clauseOf(stmt ast.Stmt, space *namespace) *clause {
	switch s := stmt.(type) {
	case *ast.Assign:
		return &clause{s, space, s.Name, s.Index, s.Value}
	case *ast.Sample:
		return &clause{s, space, s.Name, s.Index, s.Dist}
	case *ast.Factor:
		return &clause{Stmt: s, space: space, right: s.Value}
	case *ast.Observe:
		return &clause{Stmt: s, space: space, right: s.Condition}
	}
	return nil
}

func (c *clause) isRandom() bool {
	_, random := c.Stmt.(*ast.Sample)
	return random
}

func (c *clause) isAssignment() bool { return !c.isRandom() }

func (d *definition) isRandom() bool   { return slices.ContainsFunc(d.clauses, (*clause).isRandom) }
func (d *definition) isAssigned() bool { return slices.ContainsFunc(d.clauses, (*clause).isAssignment) }

// whole returns the clause, by `~` or by value, that defines the name without indexes, or nil.
func (d *definition) whole(random bool) *clause {
	for _, c := range d.clauses {
		if c.index == nil && c.isRandom() == random {
			return c
		}
	}
	return nil
}

// isLambda reports whether the name is written as a function, and so hides a built-in one in calls.
func (d *definition) isLambda() bool {
	c := d.whole(false)
	if c == nil {
		return false
	}
	_, is := c.right.(*ast.Lambda)
	return is
}

func emptyNamespace(outer *namespace, loop *ast.For) *namespace {
	return &namespace{outer: outer, loop: loop, variables: map[string]*definition{}, functions: map[string]*ast.Function{}}
}

// newNamespace collects the definitions of a file, or of a named model in the file outer.
func newNamespace(statements []ast.Stmt, outer *namespace) *namespace {
	space := emptyNamespace(outer, nil)
	space.collect(statements, space)
	return space
}

func (n *namespace) collect(statements []ast.Stmt, within *namespace) {
	for _, stmt := range statements {
		switch s := stmt.(type) {
		case *ast.Assign, *ast.Sample:
			n.add(clauseOf(s, within))
		case *ast.Factor, *ast.Observe:
			n.factors = append(n.factors, clauseOf(s, within))
		case *ast.Function:
			if earlier := within.functions[s.Name]; earlier != nil {
				panic(definedTwice(s.Pos, "the function "+s.Name, earlier.Pos))
			}
			within.functions[s.Name] = s
		case *ast.For:
			body := emptyNamespace(within, s)
			n.loops = append(n.loops, body)
			n.collect(s.Body, body)
		case *ast.Model:
			if within.outer != nil {
				panic(diag.Errorf(s.Pos, "a named model cannot stand inside a loop or another model"))
			}
			if earlier := n.variables[s.Name]; earlier != nil {
				panic(definedTwice(s.Pos, s.Name, earlier.pos))
			}
			n.declare(s.Name, s.Pos, n).model = newNamespace(s.Body, n)
		case *ast.Print:
			if n.outer != nil {
				panic(diag.Errorf(s.Pos, "a named model holds only definitions").Hintf("ask outside it, as in m.infer()"))
			}
		default:
			panic(diag.Errorf(s.Position(), "data and import cannot stand inside a loop"))
		}
	}
}

func (n *namespace) declare(name string, pos ast.Pos, owner *namespace) *definition {
	if owner.variables[name] == nil {
		owner.variables[name] = &definition{name: name, pos: pos, space: owner}
		n.definitions = append(n.definitions, owner.variables[name])
	}
	return owner.variables[name]
}

func (n *namespace) add(c *clause) {
	owner, pos := n, c.Position()
	if c.index == nil {
		owner = c.space
	}
	for body := c.space; body.loop != nil; body = body.outer {
		if body.loop.Name == c.name {
			panic(diag.Errorf(pos, "%s is already the variable of the loop", c.name))
		}
	}
	d := n.declare(c.name, pos, owner)
	if d.model != nil {
		panic(definedTwice(pos, c.name, d.pos))
	}
	for _, earlier := range d.clauses {
		if earlier.isRandom() != c.isRandom() {
			continue
		}
		if earlier.index == nil || c.index == nil {
			panic(definedTwice(pos, c.name, earlier.Position()))
		}
		break
	}
	d.clauses = append(d.clauses, c)
}

// describeLine says where other is, for a message that is placed at pos.
func describeLine(other, pos ast.Pos) string {
	place := fmt.Sprintf("on line %d", other.Line)
	if other.Source != nil && other.Source != pos.Source {
		place += " of " + other.Source.Name
	}
	return place
}

func definedTwice(pos ast.Pos, name string, earlier ast.Pos) *diag.Error {
	err := diag.Errorf(pos, "%s is already defined %s", name, describeLine(earlier, pos)).
		Hintf("definitions have no order, so a name or an element takes one value and one ~ at most")
	err.Cause = ErrDefinedTwice
	return err
}

// ErrDefinedTwice is the cause of the error at a script's second definition of a name.
var ErrDefinedTwice = errors.New("defined twice")

// variable finds a definition here or further out.
func (n *namespace) variable(name string) *definition {
	for ; n != nil; n = n.outer {
		if d := n.variables[name]; d != nil {
			return d
		}
	}
	return nil
}

func (n *namespace) function(name string) *ast.Function {
	for ; n != nil; n = n.outer {
		if function := n.functions[name]; function != nil {
			return function
		}
	}
	return nil
}

// names lists the variables and the functions in sight, in no order.
func (n *namespace) names() []string {
	var names []string
	for ; n != nil; n = n.outer {
		names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(n.variables)), maps.Keys(n.functions))
		if n.loop != nil {
			names = append(names, n.loop.Name)
		}
	}
	return names
}

func (n *namespace) hasRandomVariables() bool {
	return slices.ContainsFunc(n.definitions, (*definition).isRandom)
}
