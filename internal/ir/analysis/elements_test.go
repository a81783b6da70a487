package analysis_test

import (
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func eval(t *testing.T, n, leaf *graph.Node, x []float64) []float64 {
	t.Helper()
	values, err := compile.Eval(n, map[*graph.Node][]float64{leaf: x})
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// readBy follows Operands down to the leaf.
func readBy(e analysis.Element) (units []int32) {
	if e.Node.Kind == graph.KindLeaf {
		return []int32{int32(e.At)}
	}
	for _, operand := range e.Operands(nil, analysis.Reads(e.Node)) {
		units = append(units, readBy(operand)...)
	}
	slices.Sort(units)
	return slices.Compact(units)
}

func TestAnElementReadsWhatMovesIt(t *testing.T) {
	x := graph.NewLeaf(6)
	point, first := []float64{0.3, 0.5, 0.7, 1.1, 1.3, 1.7}, graph.Slice(x, 0, 1)
	for name, n := range map[string]*graph.Node{
		"gather":    graph.Gather(x, []int32{4, 4, 1}),
		"broadcast": graph.Mul(x, first),
		"concat":    graph.Concat(graph.Scalar(1), graph.Map(ops.Exp, x), first),
		"rows":      graph.SumRows(x, 2),
		"batch":     graph.Apply(ops.Softmax, []ops.Shape{{2}}, 3, x),
		"linear":    analysis.Linearize(graph.Sub(graph.Slice(x, 1, 2), graph.Slice(x, 4, 2)))[0],
	} {
		before, want := eval(t, n, x, point), make([][]int32, n.Size)
		for unit := range point {
			moved := slices.Clone(point)
			moved[unit]++
			for i, after := range eval(t, n, x, moved) {
				if after != before[i] {
					want[i] = append(want[i], int32(unit))
				}
			}
		}
		for i, set := range analysis.Reach(x, []*graph.Node{n})[n] {
			if operands := readBy(analysis.Element{Node: n, At: i}); !slices.Equal(slices.Sorted(slices.Values(set)), want[i]) || !slices.Equal(operands, want[i]) {
				t.Errorf("%s, element %d: Reach has %v and Operands %v, but it moves with %v", name, i, set, operands, want[i])
			}
		}
	}
}

func TestAPickReadsItsChoiceAndThenEveryCandidate(t *testing.T) {
	x, z := graph.NewLeaf(6), graph.NewLeaf(2)
	pick := graph.Pick(x, z, []int32{0, 1}, 2, 3)
	got := analysis.Element{Node: pick, At: 1}.Operands(nil, analysis.Reads(pick))
	if want := []analysis.Element{{Node: z, At: 1}, {Node: x, At: 1}, {Node: x, At: 3}, {Node: x, At: 5}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIntervalsOfCounts(t *testing.T) {
	x := graph.NewLeaf(2)
	intervals := analysis.NewIntervals(func(*graph.Node) (lower, upper *graph.Node) { return graph.Scalar(1), graph.Const([]float64{3, 5}) })
	got := intervals.Of(graph.Concat(graph.Mul(x, x), graph.Sub(graph.Scalar(10), graph.Slice(x, 1, 1))))
	if !slices.Equal(got.Low.Values, []float64{1, 1, 5}) || !slices.Equal(got.High.Values, []float64{9, 25, 9}) {
		t.Errorf("got %v to %v", got.Low.Values, got.High.Values)
	}
}
