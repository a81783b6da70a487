package mcl

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/host"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Function is a Go function of numbers that scripts can call. It applies to arrays element by element.
//
// Its code is called from many goroutines at once. It must give the same result for the same arguments, and
// neither change nor keep them. A panic in it ends the query with an [*Error].
type Function struct {
	// Name hides a built-in function of that name.
	Name string
	// Params names the arguments, of which there is at least one.
	Params []string
	// Value gives NaN outside the function's domain.
	Value func(x []float64) float64
	// Gradient sets grad[i] to the derivative by x[i]. If it is nil, finite differences stand in.
	Gradient func(x, grad []float64)
}

// Distribution is a distribution of one number, written in Go. Its code keeps the rules of a [Function].
// It has no cdf, so it cannot be truncated or censored.
type Distribution struct {
	// Name hides a built-in distribution of that name.
	Name   string
	Params []string
	// Lower and Upper are the ends of the support, and must be set: math.Inf gives an open end.
	Lower, Upper float64
	// Discrete restricts the support to whole numbers.
	Discrete bool
	// LogPDF is the normalised log density or mass at an x in the support. It gives NaN for impossible parameters.
	LogPDF func(x float64, params []float64) float64
	// Gradient sets grad[0] to the derivative of LogPDF by x, and grad[1+i] to that by params[i].
	// If it is nil, finite differences stand in.
	Gradient func(x float64, params, grad []float64)
	// Draw takes all its randomness from r. If it is nil, what must draw from the distribution is refused.
	Draw func(r *rand.Rand, params []float64) float64
}

// register checks the functions and distributions, and gives them to the evaluator.
func (o Options) register(inner *eval.Options) error {
	taken := map[string]bool{}
	claim := func(name string, fault error) error {
		if fault != nil {
			return &Error{Message: fmt.Sprintf("cannot register %q: %v", name, fault)}
		}
		if taken[name] {
			return &Error{Message: fmt.Sprintf("cannot register %q twice", name)}
		}
		taken[name] = true
		return nil
	}
	for _, f := range o.Functions {
		f.Params = slices.Clone(f.Params)
		if err := claim(f.Name, host.Function(f).Check()); err != nil {
			return err
		}
		inner.Functions = append(inner.Functions, host.Function(f))
	}
	for _, d := range o.Distributions {
		d.Params = slices.Clone(d.Params)
		if err := claim(d.Name, host.Distribution(d).Check()); err != nil {
			return err
		}
		inner.Distributions = append(inner.Distributions, host.Distribution(d))
	}
	return nil
}
