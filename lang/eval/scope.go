package eval

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// scope holds the local names of a call, or of a loop for all its passes.
type scope struct {
	parent *scope
	values map[string]value
	call   *callSite // set for a call in a prediction

	// A loop has these too.
	inst   *instance
	body   *namespace
	passes *passes
	cells  map[string]*cell
}

// find gives the value of a local name, or nil.
func (s *scope) find(name string) value {
	for ; s != nil; s = s.parent {
		if v := s.values[name]; v != nil {
			return v
		}
		if c := s.cells[name]; c != nil {
			return c.force()
		}
	}
	return nil
}

func (s *scope) names() []string {
	var names []string
	for ; s != nil; s = s.parent {
		names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(s.values)), maps.Keys(s.cells))
	}
	return names
}

// frame is where the statements of a namespace of this instance are evaluated.
// It has no passes at all in a loop over an empty range.
func (inst *instance) frame(space *namespace) frame {
	f := frame{inst: inst, model: inst, path: rng.Key(inst.session.options.Seed).Named("draw")}
	if p := inst.prediction; p != nil && p.rows.extents != nil {
		f.predicted = &predictedStatement{prediction: p, inst: inst, space: space, usages: map[*definition]usage{}}
	}
	if space.loop != nil {
		f.scope = inst.loopScope(space)
		f.passes = f.scope.passes
	}
	return f
}

func (inst *instance) loopScope(body *namespace) *scope {
	loop := body.loop
	if known := inst.scopes[loop]; known != nil {
		return known
	}
	outer := inst.frame(body.outer)
	s := &scope{parent: outer.scope, inst: inst, body: body, passes: &passes{parent: outer.passes, isLoop: true}}
	if outer.passes.len() > 0 {
		s.values = map[string]value{loop.Name: expandLoop(outer, body, s.passes)}
	}
	// Working out the range may have come back to this loop.
	if known := inst.scopes[loop]; known != nil {
		return known
	}
	s.cells = map[string]*cell{}
	for name, d := range body.variables {
		s.cells[name] = &cell{inst: inst, def: d}
	}
	inst.scopes[loop] = s
	return s
}

// expandLoop fills in the passes of a loop that stands in f, and returns its variable.
func expandLoop(f frame, body *namespace, inner *passes) *array {
	pos, values := body.loop.Values.Position(), f.eval(body.loop.Values)
	groups := f.alike(values)
	ranges, rangeOf, rowOf := make([]*array, len(groups)), make([]int, f.passes.len()), make([]int, f.passes.len())
	total := 0
	for g, group := range groups {
		const role = "the range of a loop"
		ranges[g] = f.constant(pos, f.asArray(pos, f.only(group).lift(values), role), role)
		if len(ranges[g].shape) != 1 {
			panic(diag.Errorf(pos, "a loop runs over a range or a vector, but this has %s", describeShape(ranges[g].shape)).
				Hintf("write for %s in 1:n", body.loop.Name))
		}
		for row, pass := range group {
			rangeOf[pass], rowOf[pass] = g, row
		}
		total += len(group) * ranges[g].size()
	}
	f.limiter().checkPasses(pos, float64(total))
	ranges, ok := shareWords(ranges)
	if !ok {
		panic(diag.Errorf(pos, "a loop cannot run over both text and numbers"))
	}
	all := make([]float64, 0, total)
	inner.from = make([]int32, 0, total)
	for pass, g := range rangeOf {
		for _, x := range graph.Item(ranges[g].node.Values, ranges[g].size(), rowOf[pass]) {
			all, inner.from = append(all, x), append(inner.from, int32(pass))
		}
	}
	return &array{shape: ops.Shape{}, node: graph.Const(all), over: inner.orShared(), words: ranges[0].words, levels: ranges[0].levels}
}

// passLabels names each of the frame's passes by the variables of its loops, as in "2,3".
func passLabels(f frame) *labels {
	names := make([]string, f.passes.len())
	for s := f.scope; s != nil; s = s.parent {
		variable := f.lift(s.values[s.body.loop.Name]).(*array)
		for i, inner := range names {
			if names[i] = variable.word(graph.At(variable.node.Values, i)); inner != "" {
				names[i] += "," + inner
			}
		}
	}
	return &labels{names: names}
}
