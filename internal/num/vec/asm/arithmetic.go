package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func arithmetic() {
	pairwise("add", func(_, x, y value) value { return add(x, y) })
	pairwise("sub", func(_, x, y value) value { return sub(x, y) })
	pairwise("mul", func(_, x, y value) value { return mul(x, y) })
	pairwise("div", func(_, x, y value) value { return div(x, y) })
	pairwise("mulAdd", func(dst, x, y value) value { return addProduct(inRegisters(dst), x, y) })
	pairwise("chainMul", func(dst, adjoint, d value) value {
		adjoint = inRegisters(adjoint)
		return addProduct(inRegisters(dst), adjoint, unless(equal(adjoint, number(0)), d))
	})
	pairwise("chainDiv", func(dst, adjoint, d value) value {
		adjoint = inRegisters(adjoint)
		return add(unless(equal(adjoint, number(0)), div(adjoint, d)), dst)
	})
	withScalar("addScalar", func(_, x, c value) value { return add(c, x) })
	withScalar("scale", func(_, x, c value) value { return mul(c, x) })
	withScalar("axpy", func(dst, x, c value) value { return addProduct(inRegisters(dst), c, x) })

	kernel("fill", "(dst []float64, c float64)")
	dst, filler := slice("dst"), scalar("c")
	loop("each", "dst", 4, oneByOne, func(c cursor) { c.store(dst, filler) })
	finish()
}

func pairwise(name string, f func(dst, x, y value) value) {
	kernel(name, "(dst, x, y []float64)")
	dst, x, y := slice("dst"), slice("x"), slice("y")
	loop("each", "dst", 4, repeated, func(c cursor) { c.store(dst, f(c.read(dst), c.read(x), c.read(y))) })
	finish()
}

func withScalar(name string, f func(dst, x, c value) value) {
	kernel(name, "(dst, x []float64, c float64)")
	dst, x, constant := slice("dst"), slice("x"), scalar("c")
	loop("each", "dst", 4, repeated, func(c cursor) { c.store(dst, f(c.read(dst), c.read(x), constant)) })
	finish()
}

func reductions() {
	kernel("sum", "(x []float64) float64")
	x, sum := slice("x"), copies(number(0), 4)
	loop("each", "x", 4, oneByOne, func(c cursor) { update(build.VADDPD, sum, c.read(x)) })
	finish(fold(build.VADDPD, sum))

	kernel("dot", "(x, y []float64) float64")
	x, y, sum := slice("x"), slice("y"), copies(number(0), 6)
	loop("each", "x", 6, oneByOne, func(c cursor) { addProduct(sum, c.read(x), c.read(y)) })
	finish(fold(build.VADDPD, sum))

	kernel("max", "(x []float64) float64")
	x, best, nan := slice("x"), copies(number(math.Inf(-1)), 4), copies(number(0), 4)
	loop("each", "x", 4, repeated, func(c cursor) {
		v := c.load(x)
		update(build.VMAXPD, best, v)
		update(build.VORPD, nan, unordered(v, v))
	})
	result := fold(build.VMAXPD, best)
	build.VORPD(fold(build.VORPD, nan), result, result) // a set mask is itself a NaN
	finish(result)

	within()
}

func within() {
	kernel("within", "(x []float64, low, high float64) bool")
	x, low, high, inside := slice("x"), scalar("low"), scalar("high"), copies(bits(math.MaxUint64), 4)
	loop("each", "x", 4, repeated, func(c cursor) {
		v := c.load(x)
		update(build.VANDPD, inside, and(atMost(low, v), atMost(v, high)))
	})
	answer := build.GP64()
	build.VMOVQ(fold(build.VANDPD, inside), answer)
	build.ANDQ(operand.U8(1), answer)
	build.Store(answer.As8(), build.ReturnIndex(0))
	finish()
}

func matrices() {
	kernel("combine", "(dst []float64, columns [][]float64, weights []float64, start int)")
	forEachCount(func(label string, columns []reg.Register) {
		dst, first := slice("dst"), slice("weights")
		weights := make([]value, len(columns))
		for j := range weights {
			weights[j] = broadcast(operand.Mem{Base: first, Disp: 8 * j})
		}
		loop(label, "dst", 4, repeated, func(c cursor) {
			sum := c.load(dst)
			for j, column := range columns {
				addProduct(sum, weights[j], c.read(column))
			}
			c.store(dst, sum)
		})
	})

	kernel("dots", "(out []float64, columns [][]float64, x []float64, start int)")
	forEachCount(func(label string, columns []reg.Register) {
		out, x := slice("out"), slice("x")
		width := min(4, 9/len(columns))
		sums := make([]value, len(columns))
		for j := range sums {
			sums[j] = copies(number(0), width)
		}
		loop(label, "x", width, oneByOne, func(c cursor) {
			v := c.load(x)
			for j, column := range columns {
				addProduct(sums[j], v, c.read(column))
			}
		})
		for j, sum := range sums {
			total, place := fold(build.VADDPD, sum), operand.Mem{Base: out, Disp: 8 * j}
			build.VADDSD(place, total, total)
			build.VMOVSD(total, place)
		}
	})
}

// forEachCount emits body for one to four columns, each of which it is given from the row start on.
func forEachCount(body func(label string, columns []reg.Register)) {
	const sliceHeader = 24
	headers, start := slice("columns"), build.Load(build.Param("start"), build.GP64())
	count := build.Load(build.Param("columns").Len(), build.GP64())
	for n := 4; n > 0; n-- {
		label := fmt.Sprint("columns", n)
		build.CMPQ(count, operand.U8(n))
		build.JNE(operand.LabelRef(label + "Skip"))
		columns := make([]reg.Register, n)
		for j := range columns {
			columns[j] = build.GP64()
			build.MOVQ(operand.Mem{Base: headers, Disp: sliceHeader * j}, columns[j])
			build.LEAQ(operand.Mem{Base: columns[j], Index: start, Scale: 8}, columns[j])
		}
		body(label, columns)
		finish()
		build.Label(label + "Skip")
	}
	build.RET()
}
