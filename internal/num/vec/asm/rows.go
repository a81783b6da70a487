package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// rows keeps a strip of the sum in registers while it walks down the matrix. It needs at least one weight.
func rows() {
	kernel("addRows", "(dst, weights, matrix []float64, stride int, c float64)")
	dst, weights, matrix, factor := slice("dst"), slice("weights"), slice("matrix"), scalar("c")
	count := build.Load(build.Param("weights").Len(), build.GP64())
	stride := build.Load(build.Param("stride"), build.GP64())
	strips := 0
	loop("each", "dst", 4, masked, func(c cursor) {
		strips++
		label := fmt.Sprint("strip", strips)
		sum, row, k := copies(number(0), c.width), build.GP64(), build.GP64()
		build.MOVQ(matrix, row)
		build.XORQ(k, k)
		build.Label(label)
		addProduct(sum, broadcast(operand.Mem{Base: weights, Index: k, Scale: 8}), c.read(row))
		build.LEAQ(operand.Mem{Base: row, Index: stride, Scale: 8}, row)
		build.INCQ(k)
		build.CMPQ(k, count)
		build.JLT(operand.LabelRef(label))
		c.store(dst, addProduct(c.load(dst), factor, sum))
	})
	finish()
}
