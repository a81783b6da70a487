// Package dist holds the families of probability distributions, one to a file.
//
// Densities keep every constant. A value outside the support has log density -Inf. A parameter
// outside its domain gives NaN, from every function and every draw, and never a panic or a hang.
package dist

import (
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Family is a family of distributions in one parameterisation.
type Family struct {
	Name     string // as the user writes it: "bernoulli" for each of its three families
	Params   []Param
	Support  Support
	Discrete bool
	Improper bool // flat, which has no cdf or draws unless both of its bounds are finite

	Traits

	// These are set if the draw and every parameter are scalars. Each takes x (or a probability) and then
	// the parameters. LogCCDF is log P(X > x). All have Partials, but for the Quantile of a discrete family.
	LogPDF, LogCDF, LogCCDF, Quantile *ops.Elementwise
	Draw                              func(r *rng.Stream, params []float64) float64

	// Joint is set instead if the draw or a parameter is an array.
	Joint *Joint

	// A truncated family has its Base's parameters and then lower and upper, both included.
	// LogMass takes those parameters, and is the log of the Base's probability between the bounds.
	Base    *Family
	LogMass *ops.Elementwise

	// Parts are the families that an ordered, censored or mixture family is made of.
	Parts     []*Family
	Censoring Censoring
	// Undrawable marks a proper family that has a density and no sampler. Its Draw gives NaN.
	Undrawable bool
	// Transient marks a family that a script or an embedding program made, and that must not outlive it.
	Transient bool

	derived sync.Map // from a key to a truncated, censored, ordered or mixture form of this family

	starts []int  // of the parameters of each part of a mixture, and then their end
	curve  *curve // the formulas of a continuous scalar family
}

// derive makes each form of a family once, so that equal families are one pointer.
func (f *Family) derive(key string, create func() *Family) *Family {
	known, ok := f.derived.Load(key)
	if !ok {
		known, _ = f.derived.LoadOrStore(key, create())
	}
	return known.(*Family)
}

// vectorized gives f the vector forms that add attaches.
func (f *Family) vectorized(add func(quick.Functions)) *Family {
	add(quick.Functions{LogPDF: f.LogPDF, LogCDF: f.LogCDF, LogCCDF: f.LogCCDF})
	return f
}

func (f *Family) isTransient() bool {
	return f.Transient || f.Base != nil && f.Base.isTransient() || slices.ContainsFunc(f.Parts, (*Family).isTransient)
}

// Censoring says what the last two parameters of a censored family are.
type Censoring uint8

// The kinds of censoring.
const (
	Uncensored Censoring = iota
	AtLimits             // lower and upper
	ByFlags              // left and right
)

// Joint is a family whose draw, or one of whose parameters, is an array.
type Joint struct {
	Rank int // of one draw
	// Shape gives the shape of one draw, or says in the user's terms why the parameters do not fit.
	// values[i] is nil where a parameter is not a constant.
	Shape func(params []ops.Shape, values [][]float64) (ops.Shape, error)
	// LogPDF takes one draw and then the parameters, and gives a scalar.
	LogPDF *ops.Array
	// NewDraw prepares one worker's sampler.
	NewDraw func(params []ops.Shape) func(r *rng.Stream, out []float64, params [][]float64)
	// LogCDF, LogCCDF and Quantile take a scalar and then the parameters. They are set if Rank is 0.
	LogCDF, LogCCDF, Quantile *ops.Array
}

// Param is one parameter of a family.
type Param struct {
	Name   string
	Rank   int // 0 for a scalar, 1 for a vector, 2 for a matrix
	Domain Domain
}

// Domain is the set of values that a parameter may take.
type Domain uint8

// The domains. Those from Simplex on apply to a whole array, the others to each element.
const (
	Real     Domain = iota // finite
	Extended               // any number, or infinite
	Positive
	NonNegative
	Probability
	Integer
	Count
	Simplex
	Increasing
	PositiveDefinite
	CholeskyFactor
)

// Support is the set of values that a draw may take.
type Support struct {
	Kind SupportKind
	// Each element of an Interval is at least the greatest of Lower and at most the least of Upper.
	Lower, Upper []Bound
}

// SupportKind is the geometry of a support.
type SupportKind uint8

// The kinds of support.
const (
	Interval SupportKind = iota
	OnSimplex
	Correlations
	Covariances
	Compositions // counts with a fixed total
	Ascending    // increasing vectors
)

// Bound is one end of an Interval: Value, plus a parameter or its length if From says so.
type Bound struct {
	Value float64
	From  BoundSource
	Param int
}

// BoundSource says what is added to a Bound's Value.
type BoundSource uint8

// The sources of a bound.
const (
	Nothing BoundSource = iota
	ParamValue
	ParamLength
)
