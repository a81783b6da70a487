// Package lint finds what is legal in a model but probably not meant. Each check is independent of the others.
package lint

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Lint is a doubt about a place in a script, with advice as its hint.
type Lint struct {
	Code  string
	Doubt *diag.Error
}

// The codes of lints.
const (
	Unused        = "unused"
	Uninformed    = "uninformed"
	NegativeScale = "negative_scale"
	NotAnSD       = "not_an_sd"
)

// Model runs the checks that need a model's graph.
func Model(m *model.Model) []Lint { return slices.Concat(uninformed(m), negativeScales(m)) }

// Sorted puts lints in the order of the source, and drops repeats.
func Sorted(lints []Lint) []Lint {
	order := func(x, y Lint) int {
		a, b := x.Doubt, y.Doubt
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column), cmp.Compare(a.Message, b.Message))
	}
	slices.SortStableFunc(lints, order)
	return slices.CompactFunc(lints, func(x, y Lint) bool { return order(x, y) == 0 })
}
