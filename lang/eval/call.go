package eval

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

func isFunction(v value) bool {
	switch v.(type) {
	case *closure, *builtin:
		return true
	}
	return false
}

// function finds the function that a name stands for where no variable has it, or gives nil.
func (f frame) function(name string) value {
	for s := f.scope; s != nil; s = s.parent {
		if s.body != nil && s.body.functions[name] != nil {
			return closureOf(s.body.functions[name], s, s.inst)
		}
	}
	if function := presentFunction(f, name); function != nil {
		return function
	}
	for inst := f.inst; inst != nil; inst = inst.outer {
		if function := inst.space.functions[name]; function != nil {
			return closureOf(function, nil, inst)
		}
	}
	if b := f.session().builtins[name]; b != nil {
		return b
	}
	return nil
}

func closureOf(function *ast.Function, s *scope, inst *instance) *closure {
	return &closure{name: function.Name, params: function.Params, body: function.Body, scope: s, inst: inst}
}

// callee finds what a name stands for in a call. A variable hides a function only if it is one itself.
func (f frame) callee(e *ast.Name) value {
	for s := f.scope; s != nil; s = s.parent {
		if v := s.values[e.Name]; isFunction(v) {
			return v
		}
		if c := s.cells[e.Name]; c != nil && c.def.isLambda() {
			return f.lookup(e)
		}
	}
	function, d := f.function(e.Name), f.inst.space.variable(e.Name)
	if _, written := function.(*closure); written || function != nil && (d == nil || !d.isLambda()) {
		return function
	}
	if d == nil && f.scope.find(e.Name) == nil && scriptName(f, e) == nil && presentValue(f, e) == nil {
		panic(predeclared{f.session()}.UnknownFunction(e, append(f.scope.names(), f.inst.space.names()...)))
	}
	return f.lookup(e)
}

func (f frame) call(e *ast.Call) value {
	var function value
	switch target := e.Function.(type) {
	case *ast.Name:
		function = f.callee(target)
	case *ast.Field:
		return f.uniformly([]value{f.eval(target.Value)}, func(f frame, v []value) value { return f.callAfterDot(e, target, v[0]) })
	default:
		function = f.eval(target)
	}
	return f.uniformly([]value{function}, func(f frame, v []value) value { return f.callValue(e, v[0]) })
}

func (f frame) callAfterDot(e *ast.Call, dot *ast.Field, receiver value) value {
	b := f.session().builtins[dot.Name]
	switch receiver.(type) {
	case *instance, *fitValue:
		if b != nil && b.query {
			return f.ask(e, b, receiver)
		}
		queries := slices.DeleteFunc(f.session().builtins.names(), func(name string) bool { return !f.session().builtins[name].query })
		err := diag.Errorf(dot.NamePos, "%s has no query called %s", receiver.kind(), dot.Name)
		panic(diag.Suggest(err.Hintf("the queries are %s", listing(queries)), dot.Name, queries))
	case record:
	default:
		if b != nil && b.query {
			panic(diag.Errorf(dot.NamePos, "%s applies to a model or a fit, but %s is %s", dot.Name, subject(dot.Value, "this"), receiver.kind()))
		}
	}
	return f.callValue(e, f.field(dot, receiver))
}

func (f frame) callValue(e *ast.Call, function value) value {
	if b, ok := function.(*builtin); ok && b.query {
		return f.ask(e, b, f.inst)
	}
	if !isFunction(function) {
		err := diag.Errorf(e.Pos, "%s is %s, not a function, so it cannot be called", subject(e.Function, "this"), function.kind())
		if _, ok := function.(*array); ok {
			err = err.Hintf("index with square brackets, and multiply with *")
		}
		panic(err)
	}
	args := argumentsOf(e)
	for i := range args {
		args[i].value = f.eval(args[i].expr)
	}
	return f.within(e).callWith(e.Pos, function, args)
}

func argumentsOf(e *ast.Call) []argument {
	return each.Map(e.Args, func(arg ast.Arg) argument { return argument{pos: arg.Pos, name: arg.Name, expr: arg.Value} })
}

// within is the frame inside a call, whose draws have streams of their own.
func (f frame) within(e *ast.Call) frame {
	f.path = f.path.Split(int(f.session().calls.keys[e].key >> 1))
	return f
}

// invoke calls a function that is a value, once for all the frame's passes.
func (f frame) invoke(pos ast.Pos, function value, values ...value) value {
	defer func(calls int) { f.limiter().calls = calls }(f.limiter().calls) // a builtin has its own budget of calls
	args := each.Map(values, func(v value) argument { return argument{pos: pos, value: v} })
	return f.callWith(pos, function, args)
}

func (f frame) callWith(pos ast.Pos, function value, args []argument) value {
	if b, ok := function.(*builtin); ok {
		return f.callBuiltin(pos, b, args)
	}
	c := function.(*closure)
	p := parameters{params: plainParams(c.params)}
	local := &scope{parent: c.scope, values: make(map[string]value, len(args))}
	if f.predicted != nil {
		local.call = &callSite{f, map[string]ast.Expr{}}
	}
	for i, arg := range p.bind(pos, c.name, args).given {
		if local.values[c.params[i]] = arg.value; local.call != nil {
			local.call.args[c.params[i]] = arg.expr
		}
	}
	f.scope, f.inst = local, c.inst
	if lim := f.limiter(); lim.countCall(pos) {
		defer func() { lim.calls = 0 }()
	}
	return f.eval(c.body)
}

func (f frame) callBuiltin(pos ast.Pos, b *builtin, args []argument) value {
	values := each.Map(args, func(arg argument) value { return arg.value })
	prepare := func(f frame, values []value) *invocation {
		own := slices.Clone(args)
		for i := range own {
			own[i].value = values[i]
		}
		return &invocation{frame: f, binding: b.bind(pos, b.name, own), pos: pos, callee: b}
	}
	return f.uniformly(values, func(f frame, values []value) value {
		c := prepare(f, values)
		if groups := c.groupByFixed(); len(groups) > 1 {
			return f.inGroups(groups, values, func(f frame, values []value) value { return prepare(f, values).runFixed() })
		}
		return c.runFixed()
	})
}

// varying gives an argument as constants if it is an array that differs between passes, or else nil.
func (c *invocation) varying(name string) *array {
	if arg := c.arg(name); arg != nil {
		if a, ok := arg.value.(*array); ok && a.over != nil {
			return c.constants(name)
		}
	}
	return nil
}

// groupByFixed gathers the passes in which the fixed arguments are the same. It gives nil if none varies.
func (c *invocation) groupByFixed() [][]int32 {
	var varying []*array
	for _, name := range c.callee.fixed {
		if a := c.varying(name); a != nil {
			varying = append(varying, a)
		}
	}
	if varying == nil {
		return nil
	}
	var key []byte
	return groupBy(c.passes.len(), func(pass int) string {
		key = key[:0]
		for _, a := range varying {
			for _, x := range graph.Item(a.node.Values, a.size(), pass) {
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
			}
		}
		return string(key)
	})
}

// runFixed runs the builtin for passes that agree in its fixed arguments.
func (c *invocation) runFixed() value {
	for _, name := range c.callee.fixed {
		if a := c.varying(name); a != nil {
			c.arg(name).value = take(a, []int32{0}, nil)
		}
	}
	c.reserveWorkspace()
	return c.callee.run(c)
}
