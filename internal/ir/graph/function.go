package graph

// Function is a graph that an algorithm evaluates at inputs of its own choosing: an integrand, the right-hand
// side of a differential equation, a user's density. It is closed. Body depends on no leaf but Inputs and
// Params, so passes over the enclosing graph need only see Captures.
type Function struct {
	// Inputs are the leaves that stand for the arguments.
	Inputs []*Node
	// Captures are the nodes of the enclosing graph that the function uses, and Params are the leaves
	// that stand for them in Body.
	Captures, Params []*Node
	Body             *Node
}

// NewFunction closes body over all that it takes from the enclosing graph. A capture is a largest
// subexpression that depends on no input or Draw, but on another leaf or an unbound Ref. So exp(a[i]) is
// worked out once, outside the function, and the function does not depend on the rest of a.
func NewFunction(inputs []*Node, body *Node) *Function {
	f, own := &Function{Inputs: inputs}, map[*Node]bool{}
	for _, input := range inputs {
		own[input] = true
	}
	local := NewDependence(func(n *Node) bool { return own[n] || n.Kind == KindDraw })
	free := NewDependence(func(n *Node) bool { return n.Kind == KindLeaf || n.Kind == KindRef && n.Args == nil })
	f.Body = NewRewriter(func(n *Node) *Node {
		if local.Has(n) || !free.Has(n) {
			return nil
		}
		param := NewLeaf(n.Size)
		f.Captures, f.Params = append(f.Captures, n), append(f.Params, param)
		own[param] = true // the Rewriter looks at the replacement too
		return param
	}).Node(body)
	return f
}
