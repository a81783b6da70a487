package eval

import (
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/files/data"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/ir/host"
	"github.com/mcl-lang/mcl/internal/ir/lint"
)

// These aliases let other modules name the internal types in this package's API. Their contents may change.
type (
	// Column is a named scalar or array of data.
	Column = data.Column
	// Distribution is a distribution written in Go.
	Distribution = host.Distribution
	// Function is a function written in Go.
	Function = host.Function
	// Limits bounds what a script may use. The zero value gives the defaults.
	Limits = limits.Set
	// Result is the answer to one query.
	Result = result.Result
	// Fit is the summary of a posterior.
	Fit = result.Fit
	// Draws is a table of draws.
	Draws = result.Draws
	// Joint is a model's compiled log density.
	Joint = plan.Joint
	// Lint is a likely mistake in a script.
	Lint = lint.Lint
)
