// Package host adapts the Go functions and distributions of an embedding program to the graph.
package host

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Panic is what a panic in the host's code is raised again as, so that it is not taken for a fault in mcl.
type Panic struct {
	Name  string
	Value any // as recover gave it
}

func (p *Panic) Error() string { return fmt.Sprintf("the Go code of %s panicked: %v", p.Name, p.Value) }

// Unwrap gives the value of the panic if that is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// blame is deferred around each call of the host's code.
func blame(name string) {
	if value := recover(); value != nil {
		panic(&Panic{name, value})
	}
}

// Function is a function of scalars. Gradient may be nil.
type Function struct {
	Name     string
	Params   []string
	Value    func(x []float64) float64
	Gradient func(x, grad []float64)
}

// Check says what is wrong with the function's description.
func (f Function) Check() error {
	switch {
	case f.Value == nil:
		return errors.New("its Value is nil")
	case len(f.Params) == 0:
		return errors.New("it has no Params; bind a constant as data instead")
	}
	return checkNames(f.Name, f.Params)
}

func checkNames(name string, params []string) error {
	if len(params) > dist.MostParams {
		return fmt.Errorf("it has %d Params, and the limit is %d", len(params), dist.MostParams)
	}
	for i, word := range append([]string{name}, params...) {
		if !isName(word) {
			return fmt.Errorf("%q is not a name; use letters, digits and _, and begin with a letter", word)
		}
		if i > 0 && slices.Contains(params[:i-1], word) {
			return fmt.Errorf("it has two Params called %s", word)
		}
	}
	return nil
}

func isName(word string) bool {
	for i, r := range word {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r)) {
			return false
		}
	}
	return word != ""
}

// Op is the function as an operation. The host never sees a NaN: a missing argument gives a missing result.
func (f Function) Op() *ops.Elementwise {
	arity := len(f.Params)
	op := &ops.Elementwise{Name: f.Name, Arity: arity}
	op.Value = func(x []float64) float64 {
		if at := slices.IndexFunc(x[:arity], math.IsNaN); at >= 0 {
			return x[at]
		}
		defer blame(f.Name)
		return f.Value(x[:arity:arity])
	}
	op.Partials = func(x []float64, value float64, wanted uint64, d []float64) {
		d = d[:arity:arity]
		switch clear(d); {
		case math.IsInf(value, 0):
		case math.IsNaN(value):
			vec.Fill(d, value)
		case f.Gradient == nil:
			differentiate(op.Value, slices.Clone(x[:arity]), value, wanted, d)
		default:
			defer blame(f.Name)
			f.Gradient(x[:arity:arity], d)
		}
	}
	return op
}

// differentiate takes central differences, or one-sided ones at the edge of the domain.
func differentiate(f func([]float64) float64, x []float64, value float64, wanted uint64, d []float64) {
	const relativeStep, leastScale = 6e-6, 1e-3 // the cube root of the rounding error balances it against curvature
	for i, centre := range x {
		if wanted&(1<<i) == 0 {
			continue
		}
		side := func(step float64) (at, height float64) {
			x[i] = centre + step
			if height = f(x); !vec.Finite(height) {
				return centre, value
			}
			return x[i], height
		}
		step := relativeStep * max(math.Abs(centre), leastScale)
		left, low := side(-step)
		right, high := side(step)
		if x[i] = centre; right > left {
			d[i] = (high - low) / (right - left)
		}
	}
}
