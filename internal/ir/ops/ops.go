// Package ops holds the differentiable operations that a model's graph is made of.
//
// Arrays are flat and row-major. No operation panics, or allocates once it has its scratch space: outside
// its domain it gives NaN. Gradients are added to the caller's buffers, a nil buffer is not wanted, and an
// element whose adjoint is zero adds nothing, even where its derivative is NaN or infinite.
package ops

// Shape is the length of each axis. A scalar has none.
type Shape []int

// Size is the number of elements.
func (s Shape) Size() int {
	size := 1
	for _, n := range s {
		size *= n
	}
	return size
}

// Elementwise is a function of scalars, applied element by element.
// In the vector forms an argument has the length of the result, or length 1 and is then broadcast.
type Elementwise struct {
	Name  string
	Arity int
	Value func(x []float64) float64
	// Partials sets d[i] to the derivative by x[i], given the value. Bit i of wanted is set for each
	// one that the caller reads. It is nil for a function that is constant in pieces.
	Partials func(x []float64, value float64, wanted uint64, d []float64)

	// Forward and Backward are optional, faster forms of Value and Partials over whole arrays.
	Forward  func(out []float64, args [][]float64)
	Backward func(grads [][]float64, adjoint, out []float64, args [][]float64)

	// These are optional too. A Kernel tries them first on arrays that are not short, and they report
	// whether they took the arguments. If QuickBackward does not, it has left grads alone.
	QuickForward  func(out []float64, args [][]float64, s *Scratch) bool
	QuickBackward func(grads [][]float64, adjoint, out []float64, args [][]float64, s *Scratch) bool
}

// Total returns a weighted sum of an Elementwise over whole arrays, and adds the gradient of that sum
// to grads. With nil grads it gives the value alone.
type Total func(args, grads [][]float64) float64

// NewTotal prepares one worker's Total. Argument i has length sizes[i], and fixed[i] holds its values
// if they never change. Nil weights are all 1. It returns nil if it has no fast form for such arguments.
type NewTotal func(sizes []int, fixed [][]float64, weights []float64) Total

// Array is a function of whole arrays.
type Array struct {
	Name string
	// Shape gives the shape of the result, or says in the user's terms why the arguments do not fit.
	Shape func(args []Shape) (Shape, error)
	// New prepares one worker's kernel, with its scratch space, for shapes that Shape accepts.
	New func(args []Shape) Kernel
	// Undefined says, in the user's terms, which arguments give NaN. It may be empty.
	Undefined string
	Form      Form
	// Workspace is the bytes that a kernel needs for each element of the arguments, if that is more than one copy.
	Workspace float64
}

// Form says how the elements of an Array's result correspond to those of its arguments.
type Form uint8

// The forms.
const (
	General   Form = iota // in none of the ways below
	Reduction             // one number summarises them all
	Maximum               // a Reduction that gives the largest, which for an index is the number of groups
	VectorMap             // one element for each of a vector's, in order, though it depends on others too
)

// Kernel evaluates an Array. One kernel serves many argument sets in turn,
// so Backward may not rely on what an earlier Forward left behind.
type Kernel interface {
	Forward(out []float64, args [][]float64)
	Backward(grads [][]float64, adjoint, out []float64, args [][]float64)
}
