package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// In the arguments of a query on a kept fit, the names that its model depends on are as they were.
// All others are as they are where the query is written.

// asksEarlier reports whether the frame is within a query on a fit that was kept from an earlier program.
func asksEarlier(f frame) bool {
	return f.asker != nil && f.inst.isEarlier() && f.asker.top().space != f.inst.top().space
}

// belongsToFit reports whether a name, or a function's followed by "()", belongs to the kept fit's model.
func belongsToFit(f frame, name string, defines func(*namespace) bool) bool {
	top := f.inst.top()
	return f.inst.settings[name] != nil || top.settings[name] != nil || f.inst != top && defines(f.inst.space) ||
		defines(top.space) && top.space.earlier.own[f.model.space][name]
}

// presentFunction gives the asker's function of that name, which sees the names of the kept fit, or nil.
func presentFunction(f frame, name string) value {
	if !asksEarlier(f) || belongsToFit(f, name+"()", func(n *namespace) bool { return n.functions[name] != nil }) {
		return nil
	}
	if function := f.asker.space.function(name); function != nil {
		return closureOf(function, nil, f.inst.top())
	}
	return nil
}

// presentValue gives the asker's value of a name, or nil. A derived quantity is worked out from the kept fit's variables.
func presentValue(f frame, e *ast.Name) value {
	if !asksEarlier(f) || belongsToFit(f, e.Name, func(n *namespace) bool { return n.variables[e.Name] != nil }) {
		return nil
	}
	owner := f.asker
	if owner.space.variables[e.Name] == nil {
		owner = owner.top()
	}
	d := owner.space.variables[e.Name]
	if d == nil {
		return nil
	}
	if !d.isRandom() {
		v := owner.cell(d).force()
		if function, ok := v.(*closure); ok && function.inst == owner {
			moved := *function
			moved.inst = f.inst.top()
			return &moved
		}
		if a, ok := v.(*array); !ok || a.node.IsConst() {
			return v
		}
		if whole := d.whole(false); whole != nil {
			f.scope, f.inst = nil, f.inst.top()
			return f.eval(whole.right)
		}
	}
	if f.inst.space.variable(e.Name) == nil {
		panic(diag.Errorf(e.Pos, "%s is no part of the model of this fit, which was made before %[1]s was defined", e.Name).
			Hintf("ask a new fit, from infer()"))
	}
	return nil
}

// passPresentValues evaluates where the query is written the new values that it gives to the constants of a kept fit,
// so that in f.predict(y, x = x) the second x is the present one.
func passPresentValues(c *invocation) {
	if !asksEarlier(c.frame) || !c.callee.replacesConstants {
		return
	}
	for _, arg := range slices.Concat(c.settings, c.given) {
		if arg == nil || arg.name == "" {
			continue
		}
		inModel := false
		resolve.Uses(arg.expr, nil, func(use resolve.Use) {
			name, space := use.Name.Name, c.inst.space
			inModel = inModel || c.inst.outer != nil && (space.variables[name] != nil || space.functions[name] != nil)
		})
		if !inModel {
			arg.value = c.caller.eval(arg.expr)
		}
	}
}
