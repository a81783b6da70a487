package eval

import (
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func text(word string) *array { return &array{node: graph.Scalar(1), words: []string{word}} }

// textArray makes an array of text. missing may be nil.
func textArray(shape ops.Shape, cells []string, missing []bool) *array {
	codeOf := map[string]float64{}
	for i, cell := range cells {
		if missing == nil || !missing[i] {
			codeOf[cell] = 0
		}
	}
	words := slices.AppendSeq([]string{}, maps.Keys(codeOf))
	slices.Sort(words)
	for i, word := range words {
		codeOf[word] = float64(i + 1)
	}
	codes := make([]float64, len(cells))
	for i, cell := range cells {
		if codes[i] = codeOf[cell]; missing != nil && missing[i] {
			codes[i] = result.NA()
		}
	}
	return &array{shape: shape, node: graph.Const(codes), words: words}
}

// word writes one element of a.
func (a *array) word(x float64) string {
	if !a.isText() || math.IsNaN(x) {
		return number(x)
	}
	return a.words[int(x)-1]
}

// isAllMissing reports whether a is NA throughout, and so may stand beside text.
func (a *array) isAllMissing() bool {
	return a.node.IsConst() && !slices.ContainsFunc(a.node.Values, func(x float64) bool { return !result.IsNA(x) })
}

// shareWords gives all the arrays the same words, so that their codes can be compared and mixed.
// It reports false if some hold text and others numbers.
func shareWords(arrays []*array) ([]*array, bool) {
	if !slices.ContainsFunc(arrays, (*array).isText) {
		return arrays, true
	}
	words := []string{}
	for i, a := range arrays {
		if !a.isText() && !a.isAllMissing() {
			return nil, false
		}
		if i == 0 || !slices.Equal(a.words, arrays[i-1].words) {
			words = append(words, a.words...)
		}
	}
	slices.Sort(words)
	words = slices.Compact(words)
	shared := make([]*array, len(arrays))
	for i, a := range arrays {
		shared[i] = a.with(a.node)
		if shared[i].words = words; len(a.words) == len(words) {
			continue
		}
		shared[i].node = graph.Map(lookupOp(func(code float64) float64 {
			at, _ := slices.BinarySearch(words, a.word(code))
			return float64(at + 1)
		}), a.node)
	}
	return shared, true
}

// lookupOp is a function without a gradient, which passes missing values through.
func lookupOp(lookup func(float64) float64) *ops.Elementwise {
	return &ops.Elementwise{Name: "lookup", Arity: 1, Value: func(x []float64) float64 {
		if math.IsNaN(x[0]) {
			return x[0]
		}
		return lookup(x[0])
	}}
}

// labels name the elements along one axis, in sorted order.
type labels struct {
	names []string
	// numbers is set if the labels are numbers.
	numbers []float64
	// key names the unsorted key column that they come from, if they do. See checkPairing.
	key string
}

func anyLabelled(axes []*labels) bool {
	return slices.ContainsFunc(axes, func(l *labels) bool { return l != nil })
}

// labelsOf makes labels of the distinct values in a constant array.
func labelsOf(a *array) *labels {
	values := distinct(a.node.Values)
	l := &labels{names: each.Map(values, a.word)}
	if !a.isText() {
		l.numbers = values
	}
	return l
}

// distinct is the sorted values, each once, without any that is missing.
func distinct(values []float64) []float64 {
	const few = 1 << 12 // A map is quicker for so few, and for many it takes several times their memory.
	seen := map[float64]bool{}
	for _, x := range values {
		if !math.IsNaN(x) {
			seen[x] = true
		}
		if len(seen) > few {
			found := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
			slices.Sort(found)
			return slices.Compact(found)
		}
	}
	found := slices.AppendSeq([]float64{}, maps.Keys(seen))
	slices.Sort(found)
	return found
}

// finder returns a function from an element of index to its position on the axis, from 1, or NaN.
// It returns nil if index holds positions already.
func (l *labels) finder(index *array) func(float64) float64 {
	position := func(at int, found bool) float64 {
		if !found {
			return math.NaN()
		}
		return float64(at + 1)
	}
	switch {
	case l == nil || index.mask != nil:
		return nil
	case index.isText():
		at := make([]float64, len(index.words))
		for i, word := range index.words {
			if at[i] = position(slices.BinarySearch(l.names, word)); l.numbers != nil {
				found := slices.Index(l.names, word)
				at[i] = position(found, found >= 0)
			}
		}
		return func(code float64) float64 { return at[int(code)-1] }
	case l.numbers == nil || l.arePositions():
		return nil
	}
	return func(x float64) float64 { return position(slices.BinarySearch(l.numbers, x)) }
}

func (l *labels) arePositions() bool {
	for i, x := range l.numbers {
		if x != float64(i+1) {
			return false
		}
	}
	return true
}

// selected labels the elements that an index takes from those positions, if it goes by label or by a condition.
func (l *labels) selected(index *array, positions []int32) *labels {
	if index.over != nil || len(index.shape) != 1 || !index.levels && !index.isText() && index.mask == nil {
		return nil
	}
	part := l.subset(positions)
	if part != nil {
		part.key = index.sortedKey
	}
	return part
}

// subset labels the elements at those positions, or is nil if they are not in increasing order.
func (l *labels) subset(positions []int32) *labels {
	if l == nil {
		return nil
	}
	for i := 1; i < len(positions); i++ {
		if positions[i] <= positions[i-1] {
			return nil
		}
	}
	if len(positions) == 0 || positions[0] < 0 {
		return nil
	}
	part := &labels{names: graph.Take(l.names, positions)}
	if l.numbers != nil {
		part.numbers = graph.Take(l.numbers, positions)
	}
	return part
}
