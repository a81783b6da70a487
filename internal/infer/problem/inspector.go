package problem

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// inspector says why the densities of some terms are undefined at given values of the unknowns.
type inspector struct {
	terms   []model.Term
	stepped *graph.Dependence
	leaves  []*graph.Node
	cost    int
	// In both machines each term's outputs begin at first: its log densities, its value and its parameters.
	// The idealised one is made, and run, only when some density is undefined.
	plain, ideal *compile.Machine
	outputs      []*graph.Node
	first        []int
	point        []float64
	idealIsStale bool
}

func newInspector(p *model.Posterior, terms []model.Term, stepped *graph.Dependence) (*inspector, error) {
	in := &inspector{terms: terms, stepped: stepped, leaves: p.Leaves()}
	for _, term := range terms {
		in.first = append(in.first, len(in.outputs))
		in.outputs = append(append(in.outputs, term.LogPDF()), term.Nodes()...)
	}
	program, err := compile.New(compile.Spec{Inputs: in.leaves, Outputs: in.outputs})
	if err != nil {
		return nil, err
	}
	in.plain, in.cost = program.Machine(), program.Cost()
	return in, nil
}

// indeterminate is the bits of a NaN that stands for 0/0, 0 * inf or inf - inf. Operations pass them on.
const indeterminate = 0x7ff8_0000_0000_0bad

// idealised limits the finite arguments of exp and its kin, so that only the model, and not rounding, gives
// 0, 1 or infinity. It also marks the results of indeterminate forms.
func idealised() *graph.Rewriter {
	const limit = 30
	twins := map[*ops.Elementwise]*ops.Elementwise{}
	for _, op := range []*ops.Elementwise{ops.Exp, ops.Expm1, ops.InvLogit, ops.Softplus, ops.Pow} {
		twins[op] = &ops.Elementwise{Name: "limited " + op.Name, Arity: op.Arity, Value: func(x []float64) float64 {
			args := [2]float64{x[0], x[op.Arity-1]}
			if last := &args[op.Arity-1]; vec.Finite(*last) {
				*last = min(max(*last, -limit), limit)
			}
			return op.Value(args[:op.Arity])
		}}
	}
	for _, op := range []*ops.Elementwise{ops.Add, ops.Sub, ops.Mul, ops.Div} {
		twins[op] = &ops.Elementwise{Name: "marked " + op.Name, Arity: 2, Value: func(x []float64) float64 {
			value := op.Value(x)
			if math.IsNaN(value) && !math.IsNaN(x[0]) && !math.IsNaN(x[1]) {
				return math.Float64frombits(indeterminate)
			}
			return value
		}}
	}
	return graph.NewRewriter(func(n *graph.Node) *graph.Node {
		if op := twins[n.Op]; op != nil {
			return graph.Map(op, n.Args...)
		}
		return nil
	})
}

func isIndeterminate(x float64) bool { return math.Float64bits(math.Abs(x)) == indeterminate }

func (in *inspector) load(point []float64) {
	in.point, in.idealIsStale = point, true
	in.run(in.plain)
}

func (in *inspector) run(m *compile.Machine) {
	point := in.point
	for i, leaf := range in.leaves {
		copy(m.Input(i), point)
		point = point[leaf.Size:]
	}
	m.Run()
}

// idealMachine has been run at the point.
func (in *inspector) idealMachine() *compile.Machine {
	if in.ideal == nil {
		program, err := compile.New(compile.Spec{Inputs: in.leaves, Outputs: idealised().Nodes(in.outputs)})
		if err != nil { // only a cycle is an error, and the plain graph has none
			return in.plain
		}
		in.ideal = program.Machine()
	}
	if in.idealIsStale {
		in.idealIsStale = false
		in.run(in.ideal)
	}
	return in.ideal
}

func (in *inspector) densities(term int) []float64 { return in.plain.Output(in.first[term]) }

// firstFault looks among the first few undefined draws of a term.
func (in *inspector) firstFault(term int) *parameterFault {
	left := 16
	for draw, density := range in.densities(term) {
		if !math.IsNaN(density) {
			continue
		}
		if fault := in.fault(term, draw); fault != nil {
			return fault
		}
		if left--; left == 0 {
			break
		}
	}
	return nil
}

// onlyFault gives a fault, if there is one, and reports whether every draw that has none is possible.
func (in *inspector) onlyFault() (first *parameterFault, possible bool) {
	for term := range in.terms {
		for draw, density := range in.densities(term) {
			if vec.Finite(density) || in.terms[term].Weight(draw) == 0 {
				continue
			}
			if !math.IsNaN(density) {
				return nil, false
			}
			fault := in.fault(term, draw)
			if fault == nil {
				return nil, false
			}
			if first == nil {
				first = fault
			}
		}
	}
	return first, true
}

// fault explains an undefined draw. It is nil where to call the draw impossible is right: for a parameter
// beyond its range, which bounds the unknowns, and for data whose density vanishes toward the edge.
func (in *inspector) fault(index, draw int) *parameterFault {
	term := in.terms[index]
	d := term.Dist
	if d.Family == nil || term.Weight(draw) == 0 {
		return nil
	}
	params := func(m *compile.Machine) (items [][]float64) {
		for i := range d.Params {
			items = append(items, graph.Item(m.Output(in.first[index]+2+i), d.ParamShape(i).Size(), draw))
		}
		return items
	}
	value := graph.Item(in.plain.Output(in.first[index]+1), d.Event.Size(), draw)
	if breach := d.Family.Breach(params(in.plain)); breach != nil {
		// For a matrix no size proves a fault, since an ill-conditioned solve may lose every digit.
		return &parameterFault{term, draw, breach.Param.Name, "must " + breach.Words, breachHint(breach.Param.Domain),
			breach.Size > mostRounding && breach.Param.Domain != dist.PositiveDefinite}
	}
	if !in.stepped.Has(d.Params...) {
		return nil
	}
	atEdge := params(in.idealMachine())
	if i := slices.IndexFunc(atEdge, func(values []float64) bool { return slices.ContainsFunc(values, isIndeterminate) }); i >= 0 {
		return &parameterFault{term, draw, d.Family.Params[i].Name, "must not come to 0 / 0, 0 * inf or inf - inf",
			"give that case a value with if, or rule it out with observe", false}
	}
	near, edge := d.Family.Inward(atEdge, 1e-50)
	if edge == nil {
		return nil
	}
	nearer, _ := d.Family.Inward(atEdge, 1e-100)
	before, after := logPDFAt(d, value, near), logPDFAt(d, value, nearer)
	switch {
	case slices.ContainsFunc(value, math.IsNaN): // the probe could not draw it
	case math.IsNaN(after):
		return nil
	case term.Value.IsConst() && (math.IsInf(after, -1) || after < before-1e-3) && !massMayMeet(term, atEdge, before):
		return nil
	}
	return &parameterFault{term, draw, d.Family.Params[edge.Param].Name, "must not be " + edge.Words,
		"the distribution is undefined there; keep the parameter inside its range, or write that case apart, " +
			"as in b = g * raw for an effect that may be exactly 0, or as a mixture", false}
}

func breachHint(domain dist.Domain) string {
	switch domain {
	case dist.Simplex:
		return "divide them by their sum, or draw them from dirichlet"
	case dist.Integer, dist.Count:
		return "give it a discrete distribution, or round it"
	default:
		return "build the matrix so that this holds for all values of the unknowns"
	}
}

// logPDFAt is the log density of one draw under other parameters.
func logPDFAt(d model.Dist, value []float64, params [][]float64) float64 {
	d.Params = make([]*graph.Node, len(params))
	for i, values := range params {
		d.Params[i] = graph.Const(values)
	}
	return d.LogPDF(graph.Const(value)).Values[0]
}

// massMayMeet reports whether the distribution shrinks to a point that other unknowns could move onto the data.
func massMayMeet(term model.Term, params [][]float64, logDensity float64) bool {
	const shrunk = -1e10
	_, alike := term.Value.Uniform()
	for i, param := range term.Dist.Params {
		isLocation := term.Dist.Family.Params[i].Domain == dist.Real && !param.IsConst()
		// A location of exactly 0 is held there, as n * mu is, and one number cannot meet data that differ.
		free := params[i][0] != 0 && vec.Finite(params[i][0]) && (param.Size > 1 || alike)
		if logDensity < shrunk && isLocation && free {
			return true
		}
	}
	return false
}
