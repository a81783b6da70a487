package vec

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func BenchmarkKernels(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 7, 1000} {
		dst, x, y := make([]float64, n), normals(r, n), normals(r, n)
		columns, four := [][]float64{x, y, normals(r, n), normals(r, n)}, normals(r, 4)
		Mul(x, x, x)
		run := func(name string, f loop) {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				for b.Loop() {
					f(dst, x, y)
				}
			})
		}
		for _, twin := range twins {
			run(twin.name, twin.fast)
		}
		run("Sum", func(_, x, _ []float64) { Sum(x) })
		run("Dot", func(_, x, y []float64) { Dot(x, y) })
		run("Combine", func(dst, _, _ []float64) { Combine(dst, columns, four) })
		run("Dots", func(_, x, _ []float64) { Dots(four, columns, x) })
	}
}

func BenchmarkIndexed(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, groups := range []int32{2, 85} {
		rows, effects, index := normals(r, 1000), make([]float64, groups), make([]int32, 1000)
		for i := range index {
			index[i] = r.Int32N(groups)
		}
		run := func(name string, f func()) {
			b.Run(fmt.Sprintf("%s/%d", name, groups), func(b *testing.B) {
				for b.Loop() {
					f()
				}
			})
		}
		run("ScatterShuffled", func() { ScatterAdd(effects, rows, index) })
		slices.Sort(index)
		run("ScatterSorted", func() { ScatterAdd(effects, rows, index) })
		run("ScatterMulSorted", func() { ScatterMulAdd(effects, rows, index, rows) })
		run("Gather", func() { Gather(rows, effects, index) })
	}
}
