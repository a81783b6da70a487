package eval

import (
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// observedData turns the value of a name that also has a `~` into data.
func observedData(f frame, d *definition, v value) *array {
	pos := d.clauses[slices.IndexFunc(d.clauses, (*clause).isRandom)].Position()
	a := f.asArray(pos, v, "the value of the random variable "+d.name)
	if a.isText() {
		panic(a.explainText(diag.Errorf(pos, "%s is text, but a distribution needs numbers", d.name).
			Hintf("code it as numbers first, for instance with %s == %q", d.name, append(slices.Clone(a.words), "yes")[0])))
	}
	known := f.inst.known(pos, a)
	if known == nil {
		panic(derivedAndRandom(f.inst, pos, d.name, a.node))
	}
	return known
}

func derivedAndRandom(inst *instance, pos ast.Pos, name string, value *graph.Node) *diag.Error {
	return diag.Errorf(pos, "%s is a derived quantity (it depends on %s), so it cannot also have a distribution", name, inst.unknownsIn(value)).
		Hintf("put the ~ on what it is made from, or add its log density with factor logpdf(…)")
}

func asDistribution(c *clause, v value) *distribution {
	d, ok := v.(*distribution)
	if ok {
		return d
	}
	err := diag.Errorf(c.right.Position(), "the right side of ~ must be a distribution, but it is %s", v.kind())
	if b, ok := v.(*builtin); ok {
		panic(err.Hintf("give it its arguments: %s(…)", b.name))
	}
	panic(err.Hintf("use = to give %s a value", c.name))
}

// newVariable makes a random variable without indexes: one that has no data, or one that is local to a pass.
func (c *cell) newVariable(cl *clause, given value) value {
	f := c.inst.frame(cl.space)
	operands := []value{f.eval(cl.right)}
	if given != nil {
		operands = append(operands, given)
	}
	return f.uniformly(operands, func(f frame, operands []value) value {
		d := asDistribution(cl, operands[0])
		layout, observed := d.layout(), (*array)(nil)
		if given != nil {
			observed = observedData(f, c.def, operands[1])
			layout = observed
		}
		f.checkSize(cl.Position(), f.passes.len(), layout.size())
		leaf := graph.NewLeaf(f.passes.len() * layout.size())
		if observed == nil {
			f.limiter().checkUnknownCount(cl.Position(), leaf.Size)
		}
		variable := &array{shape: layout.shape, axes: layout.axes, node: leaf, over: f.passes.orShared()}
		if f.session().names[leaf] = c.def.name; observed != nil {
			f.session().data[leaf] = observed.spread(f.passes)
		}
		c.addSite(cl, c.describe(f, variable), graph.Range(0, leaf.Size), leaf, layOutDraws(f, cl, d, layout.shape))
		return variable
	})
}

// describe records how a variable is reported. One that is local to a pass has an axis for the passes.
func (c *cell) describe(f frame, a *array) *model.Quantity {
	name := c.def.name
	if c.def.space.loop != nil {
		axes := append([]*labels{passLabels(f)}, a.axes...)
		a = &array{shape: append(ops.Shape{f.passes.len()}, a.shape...), axes: axes, node: a.node}
		name = c.localName()
	}
	q := a.quantity(name, c.def.pos)
	c.variables = append(c.variables, q)
	return q
}

// localName tells a local variable from others of its name, as e, e#2 and so on.
func (c *cell) localName() string {
	turn := 1
	for _, d := range c.inst.space.definitions {
		earlier := d.pos.Line < c.def.pos.Line || d.pos.Line == c.def.pos.Line && d.pos.Column < c.def.pos.Column
		if d.name == c.def.name && (d.space.loop == nil || d.isRandom() && earlier) {
			turn++
		}
	}
	if turn == 1 {
		return c.def.name
	}
	return c.def.name + "#" + strconv.Itoa(turn)
}

func (c *cell) addSite(cl *clause, variable *model.Quantity, elements []int32, leaf *graph.Node, d model.Dist) {
	if leaf.Size > 0 {
		c.sites = append(c.sites, &model.Site{Variable: variable, Elements: elements, Leaf: leaf, Dist: d, Pos: cl.Position()})
	}
}

// makeSites evaluates the distributions of a random variable, and checks them and its data.
func (c *cell) makeSites() {
	if c.force(); c.checked {
		return
	}
	inst := c.inst
	if as := c.assembly; as != nil {
		c.variables, c.sites = nil, nil
		variable := c.describe(inst.frame(inst.space), c.value.(*array))
		for _, p := range as.pieces {
			if p.isRandom() {
				as.evaluateRight(p)
				as.checkPairing(p)
				c.addSites(p, variable)
			}
		}
	}
	for _, site := range c.sites {
		if data := inst.session.data[site.Leaf]; data != nil {
			known := inst.known(site.Pos, &array{node: data})
			if known == nil {
				panic(derivedAndRandom(inst, site.Pos, c.def.name, data))
			}
			site.Data = known.node.Values
		}
		for i, param := range site.Dist.Params {
			inst.checkPresent(site.Pos, "the "+site.Dist.Family.Params[i].Name+" of "+site.Dist.Family.Name, param)
		}
	}
	c.checked = true
}

// addSites makes the site of a piece. If the family differs between passes, it splits the leaf among several.
func (c *cell) addSites(p *piece, variable *model.Quantity) {
	s, groups := c.inst.session, p.frame.alike(p.right)
	parts := make([]*piece, len(groups))
	for g, group := range groups {
		f, part := p.frame.only(group), &piece{node: p.node, elements: graph.Expand(group, p.selection.Size())}
		if len(groups) > 1 {
			part.node = graph.NewLeaf(len(part.elements))
			if data := s.data[p.node]; data != nil {
				s.data[part.node] = graph.Gather(data, part.elements)
			}
		}
		d := layOutDraws(f, p.clause, asDistribution(p.clause, f.lift(p.right)), p.selection)
		c.addSite(p.clause, variable, graph.Take(p.elements, part.elements), part.node, d)
		parts[g] = part
	}
	if len(groups) > 1 {
		s.splits[p.node] = overlay(p.node, parts)
	}
}

// layOutDraws spreads a distribution over a left side of that shape, in each of the frame's passes.
func layOutDraws(f frame, c *clause, d *distribution, left ops.Shape) model.Dist {
	d = withInferredLength(f, c.Position(), d, left)
	draws, ok := drawsIn(f, d, left)
	if ok {
		return d.spread(f.passes, draws)
	}
	err := diag.Errorf(c.Position(), "the left side of %s ~ has %s, but its distribution has %s", c.name, describeShape(left), describeShape(d.layout().shape))
	if len(d.event) > 0 {
		panic(err.Hintf("a draw from %s has %s; for one draw in each row, write %s[rows, :]", d.family.Name, describeShape(d.event), c.name))
	}
	panic(err.Hintf("only a scalar broadcasts"))
}
