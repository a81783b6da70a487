package graph

import (
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// everyKind has a node of each kind, by the name of the kind, and their sum.
func everyKind() (nodes map[string]*Node, root *Node) {
	x, level := NewLeaf(4), NewRef(4)
	values := Const([]float64{1, 2.5, 1e-7, 1234567})
	level.Bind(Add(x, Concat(Scalar(1), Slice(level, 0, 3))))
	list := []*Node{
		x, values, level, Map(ops.Max, x, values), Gather(x, []int32{0, 1, 2, 3, 0, 1, 2, 3, 0, 2}), Concat(x, level),
		Pick(x, NewLeaf(1), []int32{0, 1}, 2, 2), SumRows(x, 2), Apply(ops.LogSumExp, []ops.Shape{{2}}, 2, x),
		Total(dist.Normal, []float64{1, 2, 1, 2}, []*Node{values, x, Scalar(2)}),
		{Kind: KindLinear, Size: 2, Args: []*Node{x}, Linear: &LinearMap{Offset: []float64{1}, Terms: []LinearTerm{{0, []int32{3, 0}, []float64{2}}}}},
		Random(&Sampler{Name: "z", Family: dist.Poisson}, 4, []ops.Shape{nil}, 4, x),
	}
	nodes = map[string]*Node{}
	for _, n := range list {
		nodes[n.Kind.String()] = n
	}
	return nodes, Concat(list...)
}

func TestVerifyAcceptsEveryKind(t *testing.T) {
	nodes, root := everyKind()
	if len(nodes) != len(kindNames) {
		t.Errorf("the test has %d kinds of %d", len(nodes), len(kindNames))
	}
	if err := Verify(root, nodes["concat"]); err != nil {
		t.Error(err)
	}
}

func TestVerifyCatchesEachFault(t *testing.T) {
	const operation, size, position = "lacks its operation", "sizes that do not fit", "out of range"
	for i, c := range []struct {
		kind, want string
		damage     func(n *Node)
	}{
		{"const", size, func(n *Node) { n.Size++ }},
		{"leaf", operation, func(n *Node) { n.Args = []*Node{Scalar(1)} }},
		{"leaf", operation, func(n *Node) { n.Kind = 200 }},
		{"ref", "is not bound", func(n *Node) { n.Args = nil }},
		{"ref", size, func(n *Node) { n.Args[0] = Scalar(1) }},
		{"ref", operation, func(n *Node) { n.Args[0].Op = nil }},
		{"map", "is nil", func(n *Node) { n.Args[1] = nil }},
		{"map", "has no Ref", func(n *Node) { n.Args[1] = Add(n, Scalar(1)) }},
		{"map", "has no Ref", func(n *Node) { // beside a cycle that has one
			ref := NewRef(4)
			inner := Add(n, ref)
			ref.Bind(inner)
			n.Args = []*Node{ref, inner}
		}},
		{"map", operation, func(n *Node) { n.Op = ops.Exp }},
		{"map", size, func(n *Node) { n.Args[1] = NewLeaf(3) }},
		{"gather", size, func(n *Node) { n.Index = n.Index[1:] }},
		{"gather", position, func(n *Node) { n.Index[9] = 4 }},
		{"gather", position, func(n *Node) { n.Index[0] = -1 }},
		{"concat", size, func(n *Node) { n.Index[1]++ }},
		{"concat", size, func(n *Node) { n.Size++ }},
		{"pick", size, func(n *Node) { n.Args[1] = NewLeaf(3) }},
		{"pick", position, func(n *Node) { n.Extent++ }},
		{"sum_rows", size, func(n *Node) { n.Size = 3 }},
		{"apply", size, func(n *Node) { n.Batch = 3 }},
		{"apply", size, func(n *Node) { n.Args[0] = NewLeaf(3) }},
		{"total", operation, func(n *Node) { n.Family = dist.Poisson }},
		{"total", size, func(n *Node) { n.Values = n.Values[1:] }},
		{"linear", operation, func(n *Node) { n.Linear.Terms[0].Arg = 1 }},
		{"linear", size, func(n *Node) { n.Linear.Terms[0].Coef = make([]float64, 3) }},
		{"linear", position, func(n *Node) { n.Linear.Terms[0].Index[0] = 4 }},
		{"draw", operation, func(n *Node) { n.Sampler = nil }},
		{"draw", size, func(n *Node) { n.Batch = 2 }},
	} {
		nodes, _ := everyKind()
		c.damage(nodes[c.kind])
		if err := Verify(nodes[c.kind]); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("fault %d, in a %s: got %v, want %q", i, c.kind, err, c.want)
		}
	}
}
