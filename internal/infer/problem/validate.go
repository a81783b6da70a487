package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// checkCycles looks for an element that depends on itself, through definitions or through distributions.
func checkCycles(m *model.Model) error {
	var roots []*graph.Node
	variables := map[*graph.Node]*model.Quantity{}
	for _, q := range m.Variables {
		if roots = append(roots, q.Value); q.Value.Kind == graph.KindRef && variables[q.Value] == nil {
			variables[q.Value] = q
		}
	}
	if cycle := compile.FindCycle(roots...); cycle != nil {
		return cycleError(cycle, func(e analysis.Element) (*model.Quantity, int) { return variables[e.Node], e.At })
	}
	draws, sites := map[*graph.Node]*graph.Node{}, map[*graph.Sampler]*model.Site{}
	for _, site := range m.Sites {
		draw := site.Draw()
		draws[site.Leaf], sites[draw.Sampler], roots = draw, site, append(roots, site.Leaf)
	}
	if cycle := compile.FindCycle(graph.Substitute(draws).Nodes(roots)...); cycle != nil {
		return cycleError(cycle, func(e analysis.Element) (*model.Quantity, int) {
			if e.Node.Kind != graph.KindDraw {
				return nil, 0
			}
			site := sites[e.Node.Sampler]
			return site.Variable, int(site.Elements[e.At])
		})
	}
	return nil
}

func cycleError(cycle *compile.CycleError, identify func(analysis.Element) (*model.Quantity, int)) error {
	const shown = 6
	var names []string
	var first *model.Quantity
	for _, e := range cycle.Path {
		if q, at := identify(e); q != nil && len(names) <= shown {
			if names = append(names, q.ElementName(at)); first == nil {
				first = q
			}
		}
	}
	if first == nil {
		return cycle
	}
	if len(names) > shown {
		names[shown] = "…"
	}
	return diag.Errorf(first.Pos, "the model has a cycle: %s depends on %s",
		names[0], strings.Join(append(names[1:], names[0]), ", which depends on ")).
		Hintf("no element may depend on itself; a summary such as mean(y) may enter the model of y only if all of y is observed")
}

// checkData finds data that are impossible whatever the unknowns are.
func checkData(term model.Term) error {
	if term.Dist.Family != nil && term.Value.IsConst() {
		if err := cmp.Or(checkSupport(term), checkWholeDraws(term)); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(term.Nodes(), func(n *graph.Node) bool { return !n.IsConst() }) {
		return nil
	}
	if bad := slices.IndexFunc(term.LogPDF().Values, func(x float64) bool { return !vec.Finite(x) }); bad >= 0 {
		return impossibleDraw(term, bad, "")
	}
	return nil
}

func checkSupport(term model.Term) error {
	family := term.Dist.Family
	if kind := family.Support.Kind; kind != dist.Interval && kind != dist.OnSimplex && kind != dist.Compositions {
		return nil
	}
	lower, upper := term.Dist.Bounds(term.Value.Size)
	limit := func(bound *graph.Node, none float64) []float64 {
		if bound.IsConst() {
			return bound.Values
		}
		return []float64{none}
	}
	lows, highs := limit(lower, math.Inf(-1)), limit(upper, math.Inf(1))
	for i, y := range term.Value.Values {
		var rule string
		switch low, high := graph.At(lows, i), graph.At(highs, i); {
		case !vec.Finite(y):
			rule = "finite"
		case family.Discrete && y != math.Trunc(y):
			rule = "whole numbers"
		case y < low:
			rule = fmt.Sprintf("at least %v", low)
		case y > high:
			rule = fmt.Sprintf("at most %v", high)
		case !family.Discrete && y == low && !edgeIsPossible(term.Dist, i, y):
			rule = fmt.Sprintf("above %v", low)
		case !family.Discrete && y == high && !edgeIsPossible(term.Dist, i, y):
			rule = fmt.Sprintf("below %v", high)
		case !family.Discrete && family.IsMixture() && (y == 0 || y == 1) && !edgeIsPossible(term.Dist, i, y):
			rule = "never at the end of a component whose density may be infinite there"
		default:
			continue
		}
		return diag.Errorf(term.Pos, "%s is %v, but values from this %s distribution are %s", term.Site.ElementName(i), y, family.Name, rule).
			Hintf("correct the value, make it NA if it is missing, or choose a distribution that allows it")
	}
	return nil
}

// checkWholeDraws finds shares or counts with the wrong total, and matrices that are no covariances.
func checkWholeDraws(term model.Term) error {
	family, width := term.Dist.Family, term.Dist.Event.Size()
	for draw := range term.Count() {
		values, rule := term.Value.Values[draw*width:][:width], ""
		switch sum := vec.Sum(values); family.Support.Kind {
		case dist.OnSimplex:
			if _, ok := dist.Simplex.Holds(values); !ok {
				rule = fmt.Sprintf("sum to 1, not to %.10g", sum)
			}
		case dist.Compositions:
			if n := term.Dist.Params[0]; !family.IsMixture() && n.IsConst() && sum != graph.At(n.Values, draw) {
				rule = fmt.Sprintf("sum to n, which is %v, not to %v", graph.At(n.Values, draw), sum)
			}
		case dist.Covariances, dist.Correlations:
			if _, ok := dist.PositiveDefinite.Holds(values); !ok {
				rule = "be " + dist.PositiveDefinite.String()
			}
		default:
			return nil
		}
		if rule != "" {
			return diag.Errorf(term.Pos, "the draw that starts at %s is impossible under this %s distribution, because it must %s",
				term.Site.ElementName(draw*width), family.Name, rule).Hintf("correct the values; rounded shares can be divided by their sum")
		}
	}
	return nil
}

// edgeIsPossible tries a value on the edge of the support, with ordinary values for unknown parameters.
// A density that some of them make infinite there would rule those out.
func edgeIsPossible(d model.Dist, i int, y float64) bool {
	const small, large = 0.6, 1.7
	base, _, _ := d.Untruncated()
	if base.Family.AsPrior.Kernel == dist.DirichletKernel {
		alpha := base.Params[0]
		return y > 0 || alpha.IsConst() && alpha.Values[i%alpha.Size] == 1
	}
	if base.Family.Joint != nil {
		return true
	}
	density := func(family *dist.Family, params []*graph.Node, ordinary float64) float64 {
		args := []float64{y}
		for _, param := range params {
			if args = append(args, ordinary); param.IsConst() {
				args[len(args)-1] = graph.At(param.Values, i)
			}
		}
		return family.LogPDF.Value(args)
	}
	if !base.Family.IsMixture() {
		return !math.IsInf(density(base.Family, base.Params, large), 0)
	}
	for k, part := range base.Family.Parts {
		if from, to := base.Family.PartParams(k); math.IsInf(density(part, base.Params[from:to], small), 1) {
			return false
		}
	}
	return true
}

// impossibleDraw is the error for a draw of a term that has no finite density. when says for which unknowns.
func impossibleDraw(term model.Term, draw int, when string) *diag.Error {
	switch {
	case term.Event:
		return diag.Errorf(term.Pos, "this condition is false%s", when).
			Hintf("check that it can hold; to condition on the value of a continuous variable, give the variable that value with =")
	case term.Dist.Family == nil:
		return diag.Errorf(term.Pos, "this log density is not finite%s", when).
			Hintf("look for the log of a value that is not positive, and restrict the unknowns with lower= and upper=")
	}
	at := draw * term.Dist.Event.Size()
	name := term.Site.ElementName(at)
	if term.Dist.Event.Size() > 1 {
		name = "the draw that starts at " + name
	} else if term.Value.IsConst() {
		name += fmt.Sprintf(" = %v", term.Value.Values[at])
	}
	return diag.Errorf(term.Pos, "%s is impossible under this %s distribution%s", name, term.Dist.Family.Name, when).
		Hintf("check the value, and that the priors keep the distribution's parameters in range")
}

// undefinedParameter says which parameter of a draw is outside its domain at the given leaves, if any is.
func undefinedParameter(term model.Term, draw int, leaves map[*graph.Node][]float64) string {
	var items [][]float64
	for i, param := range term.Dist.Params {
		values, err := compile.Eval(param, leaves)
		if err != nil {
			return ""
		}
		items = append(items, graph.Item(values, term.Dist.ParamShape(i).Size(), draw))
	}
	if breach := term.Dist.Family.Breach(items); breach != nil {
		return fmt.Sprintf(" (%s must %s)", breach.Param.Name, breach.Words)
	}
	for i, item := range items {
		spec := term.Dist.Family.Params[i]
		if _, ok := spec.Domain.Holds(item); !ok && len(item) == 1 {
			return fmt.Sprintf(" (%s must be %v, but was %.4g)", spec.Name, spec.Domain, item[0])
		} else if !ok {
			return fmt.Sprintf(" (%s must be %v)", spec.Name, spec.Domain)
		}
	}
	return ""
}
