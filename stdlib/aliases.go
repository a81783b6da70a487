package stdlib

import (
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// These aliases let other modules name the internal types in this package's API. Their contents may change.
type (
	// Family implements a distribution.
	Family = dist.Family
	// Domain is the set of values that a parameter may take.
	Domain = dist.Domain
	// ElementwiseOp implements a function of scalars.
	ElementwiseOp = ops.Elementwise
	// ArrayOp implements a function of whole arrays.
	ArrayOp = ops.Array
)
