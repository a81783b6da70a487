package eval

import (
	"math"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/internal/syntax/unparse"
	"github.com/mcl-lang/mcl/lang/ast"
)

// incomplete marks an error that a later definition could mend.
func incomplete(err *diag.Error) *diag.Error {
	err.Cause = resolve.ErrIncomplete
	return err
}

// check stops the evaluation if there is an error, which it places at pos unless it has a place.
func check(pos ast.Pos, err error) {
	if err != nil {
		panic(diag.Place(pos, err))
	}
}

// number writes x for a message.
func number(x float64) string {
	switch {
	case result.IsNA(x):
		return "NA"
	case math.IsInf(x, 0):
		return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(x, 'g', -1, 64), "+"))
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// describeShape gives "a scalar" or "shape [3, 1]".
func describeShape(shape ops.Shape) string {
	if len(shape) == 0 {
		return "a scalar shape"
	}
	return "shape [" + strings.Join(each.Map(shape, strconv.Itoa), ", ") + "]"
}

// listing joins words for a message, leaving out all but the first few.
func listing(words []string) string {
	const most = 14
	if len(words) > most {
		return strings.Join(words[:most], ", ") + ", …"
	}
	return strings.Join(words, ", ")
}

// subject names an expression in a message, by its source if that is short.
func subject(e ast.Expr, otherwise string) string {
	switch e.(type) {
	case *ast.Name, *ast.Field, *ast.Index:
		if source := sourceOf(e); len(source) <= 60 {
			return source
		}
	}
	return otherwise
}

// sourceOf writes an expression in a standard spelling.
func sourceOf(e ast.Expr) string { return unparse.Label(e) }
