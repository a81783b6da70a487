package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// isSingle reports whether a is a vector of one element, which serves where a scalar is required.
// R and its JSON do not tell the two apart.
func (a *array) isSingle() bool { return len(a.shape) == 1 && a.shape[0] == 1 }

// isScalarLike reports whether a is a scalar or may serve as one.
func (a *array) isScalarLike() bool { return len(a.shape) == 0 || a.isSingle() }

// broadcasts reports whether a may stand for every element of an array of that shape.
// In a prediction, one row is no scalar: it would be paired with rows that are not its own.
func broadcasts(f frame, a *array, to ops.Shape) bool {
	if !a.isSingle() || f.inst == nil || f.inst.prediction == nil {
		return a.isScalarLike()
	}
	p := f.inst.prediction
	if p.rows.fitted == 1 {
		return p.rows.count == 1 || !slices.Contains(to, p.rows.count)
	}
	return to.Size() == 1 || !p.rows.hasRows(to) || p.rows.count != 1 && !slices.Contains(p.groupCounts, 1)
}

// resultShape gives the shape of op's result. If op refuses the shapes, it changes those that a file cannot
// tell from the ones required: a vector of one element to a scalar, and [] to a matrix with no rows.
func resultShape(op *ops.Array, shapes []ops.Shape) (ops.Shape, error) {
	shape, err := op.Shape(shapes)
	if err == nil {
		return shape, nil
	}
	if op == ops.MatMul && shapes[0].Equal(ops.Shape{0}) && len(shapes[1]) > 0 {
		shapes[0] = ops.Shape{0, shapes[1][0]}
		return op.Shape(shapes)
	}
	for i, given := range slices.Backward(shapes) { // the scalar arguments come last
		if given.Equal(ops.Shape{1}) {
			shapes[i] = nil
			if shape, err := op.Shape(shapes); err == nil {
				return shape, nil
			}
		}
	}
	return nil, err
}
