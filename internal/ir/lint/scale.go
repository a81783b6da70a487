package lint

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// negativeScales finds unknowns that may be negative, and are used where only a positive number will do.
func negativeScales(m *model.Model) (lints []Lint) {
	var conditions []*graph.Node
	for _, factor := range m.Factors {
		if factor.Observe {
			conditions = append(conditions, factor.Value)
		}
	}
	signed, restricted := map[*graph.Node]*model.Site{}, graph.Leaves(conditions...)
	for _, site := range m.Sites {
		if site.Data == nil && allowsNegative(site) && !slices.Contains(restricted, site.Leaf) {
			signed[site.Leaf] = site
		}
	}
	for _, user := range m.Sites {
		for i, param := range user.Dist.Params {
			spec := user.Dist.Family.Params[i]
			if spec.Domain != dist.Positive && spec.Domain != dist.NonNegative {
				continue
			}
			signSources(param, graph.Range(0, param.Size), func(leaf *graph.Node) {
				if site := signed[leaf]; site != nil {
					delete(signed, leaf)
					lints = append(lints, Lint{NegativeScale, diag.Errorf(site.Pos,
						"the prior of %s allows negative values, but it sets the %s of %s on line %d, which cannot be negative",
						site.Variable.Name, spec.Name, user.Dist.Family.Name, user.Pos.Line).
						Hintf("add lower = 0 to the prior, or choose one such as half_normal or exponential")})
				}
			})
		}
	}
	return lints
}

func allowsNegative(site *model.Site) bool {
	if site.Dist.Family.Support.Kind != dist.Interval {
		return false
	}
	lower, _ := site.Dist.Bounds(site.Leaf.Size)
	return lower.IsConst() && len(lower.Values) > 0 && slices.Min(lower.Values) < 0
}

// signSources visits the leaves whose negative values would make those elements of n negative or undefined.
func signSources(n *graph.Node, elements []int32, visit func(leaf *graph.Node)) {
	switch {
	case len(elements) == 0:
	case n.Kind == graph.KindLeaf:
		visit(n)
	case n.Kind == graph.KindGather:
		signSources(n.Args[0], graph.Take(n.Index, elements), visit)
	case n.Kind == graph.KindPick:
		signSources(n.Args[0], []int32{n.Index[elements[0]]}, visit)
	case n.Kind == graph.KindConcat:
		within := make([][]int32, len(n.Args))
		for _, element := range elements {
			part, at := n.Locate(int(element))
			within[part] = append(within[part], int32(at))
		}
		for part, arg := range n.Args {
			signSources(arg, within[part], visit)
		}
	case n.Kind == graph.KindMap:
		if arg := signedArgument(n); arg != nil && arg.Size == 1 {
			signSources(arg, []int32{0}, visit)
		} else if arg != nil {
			signSources(arg, elements, visit)
		}
	}
}

// signedArgument is what a square root, or a product or ratio with a constant that is not negative, takes its sign from.
func signedArgument(n *graph.Node) *graph.Node {
	if n.Op == ops.Sqrt || n.Op == ops.Pow && (n.Args[1].Is(0.5) || n.Args[1].Is(-0.5)) {
		return n.Args[0]
	}
	if n.Op == ops.Mul || n.Op == ops.Div {
		for i, arg := range n.Args {
			if arg.IsConst() && slices.Min(arg.Values) >= 0 {
				return n.Args[1-i]
			}
		}
	}
	return nil
}
