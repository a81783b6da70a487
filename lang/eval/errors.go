package eval

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Evaluation stops by panicking with a *diag.Error, which Session.guard returns to the caller.

// errIncomplete is the cause of an error that a later definition could mend.
var errIncomplete = errors.New("a definition is incomplete")

func incomplete(err *diag.Error) *diag.Error {
	err.Cause = errIncomplete
	return err
}

// check stops the evaluation if there is an error, which it places at pos unless it has a place.
func check(pos ast.Pos, err error) {
	if err != nil {
		panic(diag.Place(pos, err))
	}
}

// catching runs work, and returns what it panics with if that is a T.
func catching[T comparable](work func()) (caught T) {
	defer func() {
		if thrown := recover(); thrown != nil {
			var ok bool
			if caught, ok = thrown.(T); !ok {
				panic(thrown)
			}
		}
	}()
	work()
	return caught
}

// attempt runs work, and returns the error that stops it, if any.
func attempt(work func()) *diag.Error { return catching[*diag.Error](work) }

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
	sizes := make([]string, len(shape))
	for i, n := range shape {
		sizes[i] = strconv.Itoa(n)
	}
	return "shape [" + strings.Join(sizes, ", ") + "]"
}

// listing joins words for a message, leaving out all but the first few.
func listing(words []string) string {
	const most = 14
	if len(words) > most {
		return strings.Join(words[:most], ", ") + ", …"
	}
	return strings.Join(words, ", ")
}

// suggest adds to err the candidate that is nearest in spelling to word, if any is near.
func suggest(err *diag.Error, word string, candidates []string) *diag.Error {
	letters := []rune(strings.ToLower(word))
	best, least := "", min((len(letters)+1)/3, 3)+1
	for _, candidate := range slices.Sorted(slices.Values(candidates)) {
		if d := editDistance(letters, []rune(strings.ToLower(candidate))); d < least && candidate != word {
			best, least = candidate, d
		}
	}
	if best == "" {
		return err
	}
	return err.Hintf("did you mean %s?", best)
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
