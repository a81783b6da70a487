package graph

// LinearMap is offset + Σ coef * argument[index], row by row, with constant coefficients.
type LinearMap struct {
	Offset []float64 // one value, or one for each row
	Terms  []LinearTerm
}

// LinearTerm is one element of an argument for each row, times a coefficient.
// Index and Coef each hold one entry, which all rows share, or one for each row.
type LinearTerm struct {
	Arg   int
	Index []int32
	Coef  []float64
}

// selectLinear keeps some rows of a Linear node.
func selectLinear(n *Node, index []int32) *Node {
	kept := &LinearMap{Offset: TakeRows(n.Linear.Offset, index)}
	for _, term := range n.Linear.Terms {
		kept.Terms = append(kept.Terms, LinearTerm{term.Arg, NarrowIndex(TakeRows(term.Index, index)), TakeRows(term.Coef, index)})
	}
	return &Node{Kind: KindLinear, Size: len(index), Args: n.Args, Linear: kept}
}

// TakeRows is Take for values that may be one, which all rows share.
func TakeRows[T float64 | int32](values []T, index []int32) []T {
	if len(values) == 1 {
		return values
	}
	return Take(values, index)
}

// foldLinear works out a Linear node whose arguments are all constants.
func foldLinear(n *Node, args []*Node) *Node {
	out := make([]float64, n.Size)
	for i := range out {
		out[i] = At(n.Linear.Offset, i)
		for _, term := range n.Linear.Terms {
			out[i] += At(term.Coef, i) * args[term.Arg].Values[At(term.Index, i)]
		}
	}
	return Const(out)
}
