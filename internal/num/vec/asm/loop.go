package main

import (
	"log"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A tail is a way to treat the last elements, which do not fill a vector.
type tail int

const (
	oneByOne tail = iota // each in the first lane, with zeros in the others: best for a cheap body
	repeated             // each in all four lanes
	masked               // all at once, padded with zeros: best for a costly body
)

// A cursor reads and writes the elements of one pass through a loop.
type cursor struct {
	index  reg.Register
	width  int
	inTail bool
	tail   tail
	mask   value
}

func (c cursor) address(slice reg.Register, i int) operand.Mem {
	return operand.Mem{Base: slice, Index: c.index, Scale: 8, Disp: 32 * i}
}

// read leaves whole vectors in memory, for an instruction to take from there.
func (c cursor) read(slice reg.Register) value {
	if !c.inTail {
		v := make(value, c.width)
		for i := range v {
			v[i] = c.address(slice, i)
		}
		return v
	}
	v := build.YMM()
	switch c.tail {
	case oneByOne:
		build.VMOVSD(c.address(slice, 0), v.AsX())
	case repeated:
		build.VBROADCASTSD(c.address(slice, 0), v)
	case masked:
		build.VMASKMOVPD(c.address(slice, 0), c.mask[0], v)
	}
	return value{v}
}

func (c cursor) load(slice reg.Register) value { return inRegisters(c.read(slice)) }

func (c cursor) store(slice reg.Register, v value) {
	for i := range c.width {
		switch {
		case !c.inTail:
			build.VMOVUPD(v.at(i), c.address(slice, i))
		case c.tail == masked:
			build.VMASKMOVPD(v[0], c.mask[0], c.address(slice, 0))
		default:
			build.VMOVSD(v[0].(reg.VecVirtual).AsX(), c.address(slice, 0))
		}
	}
}

// withoutPadding zeroes the lanes that lie beyond the end.
func (c cursor) withoutPadding(v value) value {
	if c.mask == nil {
		return v
	}
	return and(v, c.mask)
}

// loop emits body over the elements of the slice parameter called over: first width vectors at a time,
// then one, then the tail. The label must be unique in the function.
func loop(label, over string, width int, rest tail, body func(cursor)) {
	index, left := build.GP64(), build.Load(build.Param(over).Len(), build.GP64())
	build.XORQ(index, index)
	stage := func(name string, step int, c cursor) {
		build.CMPQ(left, operand.U8(step))
		build.JLT(operand.LabelRef(name + "Done"))
		build.Label(name)
		body(c)
		build.ADDQ(operand.U8(step), index)
		build.SUBQ(operand.U8(step), left)
		build.CMPQ(left, operand.U8(step))
		build.JGE(operand.LabelRef(name))
		build.Label(name + "Done")
	}
	stage(label+"Wide", 4*width, cursor{index: index, width: width})
	stage(label+"Narrow", 4, cursor{index: index, width: 1})
	last := cursor{index: index, width: 1, inTail: true, tail: rest}
	if rest != masked {
		stage(label+"Tail", 1, last)
		return
	}
	build.TESTQ(left, left)
	build.JZ(operand.LabelRef(label + "Done"))
	last.mask = firstLanes(left)
	body(last)
	build.Label(label + "Done")
}

// window is four set lanes and then four clear ones. Every mask of a tail is a part of it.
var window = table("window", math.MaxUint64, math.MaxUint64, math.MaxUint64, math.MaxUint64, 0, 0, 0, 0)

// firstLanes makes a mask of count lanes, and spoils count.
func firstLanes(count reg.Register) value {
	start := build.GP64()
	build.LEAQ(window, start)
	build.NEGQ(count)
	return inRegisters(value{operand.Mem{Base: start, Index: count, Scale: 8, Disp: 32}})
}

func slice(name string) reg.Register { return build.Load(build.Param(name).Base(), build.GP64()) }

func addressOf(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

func broadcast(from operand.Mem) value {
	return each(1, func(_ int, out operand.Op) { build.VBROADCASTSD(from, out) })
}

func scalar(name string) value { return broadcast(addressOf(build.Param(name))) }

// finish returns from the function, with these floats as its results.
func finish(results ...operand.Op) {
	for i, result := range results {
		build.VMOVSD(result, addressOf(build.ReturnIndex(i)))
	}
	build.VZEROUPPER()
	build.RET()
}
