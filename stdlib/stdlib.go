// Package stdlib is the registry of the language's built-in functions and distributions. It is the one
// source of their signatures, of help, and of the reference manual.
//
// The entries are shared, and callers must not change them.
//
// Its exported names are covered by the promise in docs/compatibility.md, but the internal types that they
// mention are not. Most programs need only package mcl.
package stdlib

import (
	"slices"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Param is one parameter of a function or a distribution.
type Param struct {
	Name     string
	Default  string // mcl source text; empty if there is none
	Optional bool   // may be absent, and has no default
	NameOnly bool   // cannot be given by position
}

// Function is a built-in function. One with neither an Elementwise nor an Array is carried out by the
// evaluator. min and max have both: Array reduces one argument, and Elementwise takes two.
type Function struct {
	Name         string
	Params       []Param
	Variadic     bool   // the last parameter may be repeated
	Doc, Example string // Example is one line of mcl that prints a value
	Elementwise  *ops.Elementwise
	Array        *ops.Array
}

// Alternative is a named argument that stands in for one of a distribution's parameters.
type Alternative struct {
	Name     string
	Replaces int // the position of that parameter
	Domain   dist.Domain
	Family   *dist.Family // the family that takes the value as it is, if there is one
	Power    float64      // otherwise the parameter is the value to this power
}

// Distribution is a built-in distribution. Params follow those of Family, and leave out the bounds of a truncation.
type Distribution struct {
	Name         string
	Family       *dist.Family
	Params       []Param
	Alternatives []Alternative
	Doc, Example string // Example is one line of mcl that prints a value
}

// The tables are built on first use, so that they cost nothing at start-up.
var (
	functions = sync.OnceValue(func() []*Function {
		all := slices.Concat(scalarFunctions(), summaryFunctions(), arrayFunctions(), matrixFunctions(), scriptFunctions())
		slices.SortFunc(all, func(a, b *Function) int { return strings.Compare(a.Name, b.Name) })
		return all
	})
	distributions = sync.OnceValue(func() []*Distribution {
		all := slices.Concat(realDistributions(), boundedDistributions(), discreteDistributions(), arrayDistributions())
		slices.SortFunc(all, func(a, b *Distribution) int { return strings.Compare(a.Name, b.Name) })
		return all
	})
)

// Functions lists every function, sorted by name.
func Functions() []*Function { return slices.Clone(functions()) }

// Distributions lists every distribution, sorted by name.
func Distributions() []*Distribution { return slices.Clone(distributions()) }

func required(names ...string) []Param {
	params := make([]Param, len(names))
	for i, name := range names {
		params[i].Name = name
	}
	return params
}
