package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// directUses has, for each name that the model can see, the names that its definitions and their loops mention.
func directUses(inst *instance) map[string]nameSet {
	uses := map[string]nameSet{}
	add := func(name string, bound []string, expressions ...ast.Expr) {
		if uses[name] == nil {
			uses[name] = nameSet{}
		}
		for _, e := range expressions {
			resolve.Uses(e, bound, func(use resolve.Use) { uses[name][use.Name.Name] = true })
		}
	}
	for in := inst; in != nil; in = in.outer {
		for _, d := range in.space.definitions {
			for _, c := range d.clauses {
				add(d.name, nil, append(slices.Clone(c.index), c.right)...)
				for body := c.space; body.loop != nil; body = body.outer {
					add(d.name, nil, body.loop.Values)
				}
			}
		}
		for _, space := range append([]*namespace{in.space}, in.space.loops...) {
			for name, function := range space.functions {
				add(name, function.Params, function.Body)
			}
		}
	}
	return uses
}

// dependents are the names, and all that are defined in terms of them.
func dependents(inst *instance, names nameSet) nameSet {
	users := map[string]nameSet{}
	for user, used := range directUses(inst) {
		for name := range used {
			if users[name] == nil {
				users[name] = nameSet{}
			}
			users[name][user] = true
		}
	}
	return reachable(names, users)
}

// rowwiseNames finds the random variables and the quantities with a value for each row, with all that they are made from.
func (b predictionBuilder) rowwiseNames(rows rowChange) nameSet {
	names := nameSet{}
	for _, d := range b.fitted.space.definitions {
		if q := b.fitted.graph(b.pos).Variable(d.name); d.isRandom() || q != nil && rows.hasRows(q.Shape) {
			names[d.name] = true
		}
	}
	return reachable(names, directUses(b.fitted))
}

// positionNames finds the names that stand in an index.
func positionNames(inst *instance) nameSet {
	names := nameSet{}
	var visit func(e ast.Expr, inIndex bool)
	visit = func(e ast.Expr, inIndex bool) {
		if name, ok := e.(*ast.Name); ok && inIndex {
			names[name.Name] = true
		}
		_, isIndex := e.(*ast.Index)
		for i, child := range resolve.Children(e) {
			visit(child, isIndex && i > 0 || !isIndex && inIndex)
		}
	}
	for in := inst; in != nil; in = in.outer {
		for _, d := range in.space.definitions {
			for _, c := range d.clauses {
				visit(&ast.Index{Array: c.right, Index: c.index}, false)
			}
		}
	}
	return names
}

func reachable(from nameSet, next map[string]nameSet) nameSet {
	found := nameSet{}
	var visit func(names nameSet)
	visit = func(names nameSet) {
		for name := range names {
			if !found[name] {
				found[name] = true
				visit(next[name])
			}
		}
	}
	visit(from)
	return found
}

// usage says what an expression of a prediction is made from. It is read from the source and the fitted shapes,
// because the expression may be one that cannot be evaluated on the new rows, such as the sd of one value.
type usage struct {
	affected bool // by a setting
	rows     bool // it has the values of many rows, which no summary has reduced
	perPass  bool // it varies with a loop
	ownRow   bool // it takes the row, or the window of rows, that a loop has reached
	summary  bool // it holds a summary of what a setting affects
	length   bool // it holds a length that a setting affects
}

func (u usage) or(v usage) usage {
	return usage{u.affected || v.affected, u.rows || v.rows, u.perPass || v.perPass, u.ownRow || v.ownRow, u.summary || v.summary, u.length || v.length}
}

func (p predictor) usageOfAll(expressions []ast.Expr) (u usage) {
	for _, e := range expressions {
		u = u.or(p.usageOf(e))
	}
	return u
}

func (p predictor) usageOf(e ast.Expr) usage {
	switch e := e.(type) {
	case *ast.Name:
		return p.usageOfName(e)
	case *ast.Lambda:
		hidden := &scope{parent: p.at.scope, call: &callSite{}}
		hidden.values = map[string]value{}
		for _, name := range e.Params {
			hidden.values[name] = nothing{}
		}
		p.at.scope = hidden
		u := p.usageOf(e.Body)
		return usage{affected: u.affected, rows: u.rows}
	case *ast.Index:
		return p.usageOfIndex(e)
	case *ast.Binary:
		u := p.usageOfAll(resolve.Children(e))
		if e.Op == ":" && u.affected && !u.perPass {
			shape, _ := p.fittedShape(e, u)
			u.rows = p.rows.hasRows(shape)
		}
		return u
	case *ast.Call:
		u := p.usageOfAll(resolve.Children(e))
		if b := p.builtinCalled(e); b != nil && b.overRows(len(e.Args)) >= measures {
			isLength := b.rowEffect == measures && (!u.rows || !u.perPass) // the size of a group is a count of its rows
			u.rows, u.length, u.summary = false, u.affected && isLength, u.affected && !isLength
		}
		return u
	}
	return p.usageOfAll(resolve.Children(e))
}

func (p predictor) usageOfName(e *ast.Name) usage {
	for s := p.at.scope; s != nil; s = s.parent {
		switch c := s.cells[e.Name]; {
		case s.values[e.Name] != nil && s.body != nil:
			return usage{affected: p.inScope(s.parent).usageOf(s.body.loop.Values).affected, perPass: true}
		case s.values[e.Name] != nil && (s.call == nil || s.call.args[e.Name] == nil):
			return usage{perPass: true, ownRow: true} // a builtin supplies it, so it has no fitted value
		case s.values[e.Name] != nil:
			return predictorAt(s.call.caller).usageOf(s.call.args[e.Name])
		case c != nil && !c.def.isRandom():
			return p.inScope(s).usageOfDefinition(c.def).or(usage{perPass: true})
		case c != nil:
			return usage{affected: p.affected[e.Name], perPass: true, ownRow: true}
		}
	}
	u := usage{affected: p.affected[e.Name]}
	d := p.at.inst.space.variable(e.Name)
	if d == nil || d.model != nil {
		return u
	}
	shape, isArray := p.fittedShape(e, u)
	if u.rows = p.rows.hasRows(shape); !u.rows && u.affected {
		defined := p.inScope(nil).usageOfDefinition(d)
		u.rows = defined.rows && (len(shape) > 0 || !isArray) // a selection of rows has another length
		u.summary, u.length = defined.summary, defined.length || slices.Contains(p.rows.counts, e.Name)
	}
	return u
}

// inScope is the predictor that sees only the local names of s.
func (p predictor) inScope(s *scope) predictor {
	p.at.scope = s
	return p
}

// usageOfDefinition is that of the value that a name is given as a whole.
func (p predictor) usageOfDefinition(d *definition) usage {
	c := d.whole(false)
	if u, known := p.usages[d]; known || c == nil {
		return u
	}
	p.usages[d] = usage{} // ends a cycle
	p.usages[d] = p.usageOf(c.right)
	return p.usages[d]
}

func (p predictor) usageOfIndex(e *ast.Index) usage {
	source, indexes := p.usageOf(e.Array), p.usageOfAll(e.Index)
	if source.rows {
		if index := p.rowIndex(e, source); index != nil {
			u := p.usageOf(index)
			source.ownRow = source.ownRow || u.perPass && !u.rows
			source.rows = u.rows || !u.perPass && !p.isScalar(index, u)
		}
	}
	return source.or(indexes)
}

// rowIndex is the index that picks among the rows of an array, or nil if all are taken.
func (p predictor) rowIndex(e *ast.Index, source usage) ast.Expr {
	shape, _ := p.fittedShape(e.Array, source)
	axis := max(p.rows.axisIn(shape), 0)
	if axis >= len(e.Index) {
		return nil
	}
	if _, all := e.Index[axis].(*ast.All); all {
		return nil
	}
	return e.Index[axis]
}

func (p predictor) isScalar(e ast.Expr, u usage) bool {
	shape, isArray := p.fittedShape(e, u)
	return isArray && len(shape) == 0
}
