package eval

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// instance is a model: the definitions of a file or of a named model, with any constants replaced.
type instance struct {
	session *Session
	space   *namespace
	outer   *instance // the file, for a named model

	// settings replace constants. An instance that has them is one of the variants of its origin.
	settings map[string]value
	origin   *instance
	variants map[string]*instance

	// prediction is set if the settings are those of a predict. fitted is then the instance without them.
	prediction *prediction
	fitted     *instance

	cells  map[string]*cell
	scopes map[*ast.For]*scope
	traced map[*graph.Node]*model.Quantity // see checkPresent

	building  bool
	model     *model.Model
	rewriters []*graph.Rewriter // see resolveLeaves
	problem   *problem.Problem
	latest    *fitValue

	calibration *result.Table // the latest, for a report
}

func (*instance) kind() string { return "a model" }

func (s *Session) newInstance(space *namespace, outer *instance) *instance {
	inst := &instance{
		session: s, space: space, outer: outer,
		variants: map[string]*instance{}, cells: map[string]*cell{}, scopes: map[*ast.For]*scope{},
	}
	inst.origin = inst
	return inst
}

// cell returns the cell of a definition, or nil if it is local to a loop that has no passes.
func (inst *instance) cell(d *definition) *cell {
	if d.space.loop != nil {
		if s := inst.loopScope(d.space); s.passes.len() > 0 {
			return s.cells[d.name]
		}
		return nil
	}
	if inst.cells[d.name] == nil {
		inst.cells[d.name] = &cell{inst: inst, def: d}
	}
	return inst.cells[d.name]
}

// find gives the value of a name as a model sees it, or nil. Of another instance it sees only constants.
func (inst *instance) find(name string, model *instance) value {
	d := inst.space.variables[name]
	switch {
	case d == nil && inst.outer != nil:
		return inst.outer.find(name, model)
	case d == nil:
		return nil
	case inst == model:
		return inst.cell(d).force()
	}
	return model.trace(name, inst.constantOf(d))
}

// constantOf gives the constant value of a name, or nil if it has none.
func (inst *instance) constantOf(d *definition) value {
	if d.model == nil && !d.isAssigned() && inst.outer == nil {
		return nil
	}
	c := inst.cell(d)
	v := c.force()
	if c.observed != nil {
		return c.observed
	}
	return inst.knownValue(d.pos, v)
}

// dataFor gives the file's data for a random variable of a named model, or nil.
// An answer that happens to have the variable's name, as in `p = m.expect(p)`, is not data.
func (inst *instance) dataFor(name string) value {
	d := inst.space.variables[name]
	if d == nil || d.model != nil || inst.cell(d).isWaitedFor() {
		return nil
	}
	v := inst.constantOf(d)
	if resultOf(v) != nil {
		return nil
	}
	return v
}

// isDerived reports whether a name has a value that depends on unknowns.
func (inst *instance) isDerived(d *definition) (derived bool) {
	if d.isAssigned() {
		_ = inst.session.tentatively(func() { derived = inst.constantOf(d) == nil }) // a faulty definition may be replaced
	}
	return derived
}

func (inst *instance) namedModels() []*instance {
	var models []*instance
	for _, d := range inst.space.definitions {
		if d.model != nil {
			models = append(models, inst.cell(d).force().(*instance))
		}
	}
	return models
}

// splitSettings adds to the instance's own settings those that replace its constants, and leaves the rest for the file.
func (inst *instance) splitSettings(settings map[string]value) (own, inherited map[string]value) {
	own, inherited = map[string]value{}, map[string]value{}
	maps.Copy(own, inst.settings)
	for name, v := range settings {
		if d := inst.space.variables[name]; inst.outer == nil || d != nil && d.isAssigned() {
			own[name] = v
		} else {
			inherited[name] = v
		}
	}
	return own, inherited
}

// with returns the instance in which the settings replace constants. The same settings give the same instance.
func (inst *instance) with(settings map[string]value) *instance {
	own, inherited := inst.splitSettings(settings)
	outer := inst.outer
	if len(inherited) > 0 {
		outer = outer.with(inherited)
	}
	if len(own) == 0 && outer == inst.origin.outer {
		return inst.origin
	}
	var key strings.Builder
	fmt.Fprintf(&key, "%p", outer)
	for _, name := range slices.Sorted(maps.Keys(own)) {
		fmt.Fprintf(&key, " %q=%s", name, fingerprint(own[name]))
	}
	variant := inst.origin.variants[key.String()]
	if variant == nil {
		variant = inst.session.newInstance(inst.space, outer)
		variant.settings, variant.origin = own, inst.origin
		inst.origin.variants[key.String()] = variant
	}
	return variant
}

// fingerprint is the same for two constants only if they are the same, but for a collision in 128 bits.
func fingerprint(v value) string {
	var parts []string
	switch v := v.(type) {
	case *array:
		hash, bits := fnv.New128a(), make([]byte, 8) // the text of a large array would be several times its size
		for _, x := range v.node.Values {
			binary.LittleEndian.PutUint64(bits, math.Float64bits(x))
			hash.Write(bits)
		}
		return fmt.Sprintf("%v%q%t%x%q", []int(v.shape), v.words, v.condition, hash.Sum(nil), v.quantity("", ast.Pos{}).Labels)
	case *distribution:
		parts = append(parts, fmt.Sprintf("%p", v.family))
		for _, param := range v.params {
			parts = append(parts, fingerprint(param))
		}
	case list:
		parts = each.Map(v, fingerprint)
	case record:
		for _, column := range v {
			parts = append(parts, column.name, fingerprint(column.value))
		}
	case outcome:
		return fmt.Sprintf("%p", v.Result)
	default:
		return fmt.Sprintf("%p", v)
	}
	return fmt.Sprintf("%q", parts)
}

// checkReplaceable refuses a setting for anything but a constant.
func (inst *instance) checkReplaceable(pos ast.Pos, name string) {
	inst.checkNotPrediction(pos)
	checkStillFollows(inst, pos, name)
	d := inst.space.variables[name]
	switch {
	case inst.outer != nil && (d == nil || !d.isAssigned() && inst.outer.dataFor(name) != nil):
		if d == nil && inst.space.variable(name) == nil {
			break
		}
		inst.outer.checkReplaceable(pos, name)
		return
	case d == nil:
	case d.model != nil:
		panic(diag.Errorf(pos, "%s is a model, not a constant, so it cannot be replaced", name))
	case !d.isAssigned():
		panic(diag.Errorf(pos, "%s is an unknown random variable, not a constant, so it cannot be replaced", name))
	case inst.isDerived(d):
		panic(diag.Errorf(pos, "%s is a derived quantity, not a constant, so it cannot be replaced", name))
	default:
		return
	}
	panic(diag.Suggest(diag.Errorf(pos, "the model has no constant called %s", name), name, inst.space.names()))
}
