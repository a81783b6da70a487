package graph

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
)

// Total is the weighted sum of a scalar family's LogPDF over args, which compiles to one fused pass.
// Values holds the weights.
func Total(family *dist.Family, weights []float64, args []*Node) *Node {
	if AllConst(args) {
		return WeightedSum(Map(family.LogPDF, args...), args[0].Size, weights)
	}
	narrow := slices.Clone(args)
	for i := 1; i < len(args); i++ {
		narrow[i] = Narrow(args[i])
	}
	return &Node{Kind: KindTotal, Size: 1, Family: family, Values: weights, Args: narrow}
}

// WeightedSum sums count terms, which are all the same if x is a scalar.
func WeightedSum(x *Node, count int, weights []float64) *Node {
	switch {
	case x.Size == 1 && weights != nil:
		return Mul(x, Sum(Const(weights)))
	case x.Size == 1:
		return Mul(x, Scalar(float64(count)))
	case weights != nil:
		return Sum(Mul(x, Const(weights)))
	}
	return Sum(x)
}
