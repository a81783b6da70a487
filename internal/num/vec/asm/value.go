package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// A value is several vectors of four floats that go through the same instructions side by side,
// so that one's latency hides behind the others. A value of one vector is shared by all of them.
type value []operand.Op

func (v value) at(i int) operand.Op { return v[i%len(v)] }

// pool holds the constants emitted so far, by their bits.
var pool = map[uint64]value{}

func bits(pattern uint64) value {
	if pool[pattern] == nil {
		pool[pattern] = value{table(fmt.Sprintf("all%016x", pattern), pattern, pattern, pattern, pattern)}
	}
	return pool[pattern]
}

func number(x float64) value { return bits(math.Float64bits(x)) }

func table(name string, words ...uint64) operand.Mem {
	address := build.GLOBL(name, build.RODATA|build.NOPTR)
	for i, word := range words {
		build.DATA(8*i, operand.U64(word))
	}
	return address
}

// copies puts v in width new registers.
func copies(v value, width int) value {
	out := make(value, width)
	for i := range out {
		out[i] = build.YMM()
		build.VMOVUPD(v.at(i), out[i])
	}
	return out
}

func inRegisters(v value) value {
	if operand.IsMem(v[0]) {
		return copies(v, len(v))
	}
	return v
}

func each(width int, emit func(i int, out operand.Op)) value {
	out := make(value, width)
	for i := range out {
		out[i] = build.YMM()
		emit(i, out[i])
	}
	return out
}

func binary(instruction func(...operand.Op)) func(a, b value) value {
	return func(a, b value) value {
		a = inRegisters(a)
		return each(max(len(a), len(b)), func(i int, out operand.Op) { instruction(b.at(i), a.at(i), out) })
	}
}

func comparison(predicate uint8) func(a, b value) value {
	return binary(func(o ...operand.Op) { build.VCMPPD(operand.U8(predicate), o[0], o[1], o[2]) })
}

var (
	add, sub       = binary(build.VADDPD), binary(build.VSUBPD)
	mul, div       = binary(build.VMULPD), binary(build.VDIVPD)
	and, or        = binary(build.VANDPD), binary(build.VORPD)
	unless         = binary(build.VANDNPD) // b, or 0 where the mask a is set
	addInt, subInt = binary(build.VPADDQ), binary(build.VPSUBQ)

	// These give b if either argument is NaN.
	least, greatest = binary(build.VMINPD), binary(build.VMAXPD)

	equal, less, atMost = comparison(0x00), comparison(0x11), comparison(0x12)
	unordered, notLess  = comparison(0x03), comparison(0x15)
)

func shift(instruction func(...operand.Op), v value, count uint8) value {
	return each(len(v), func(i int, out operand.Op) { instruction(operand.U8(count), v[i], out) })
}

// choose gives yes where the mask's sign bit is set, and otherwise no.
func choose(mask, yes, no value) value {
	no = inRegisters(no)
	return each(len(mask), func(i int, out operand.Op) { build.VBLENDVPD(mask[i], yes.at(i), no.at(i), out) })
}

// addProduct adds a*b to sum in place, with one rounding.
func addProduct(sum, a, b value) value {
	a = inRegisters(a)
	for i := range max(len(a), len(b)) {
		build.VFMADD231PD(b.at(i), a.at(i), sum.at(i))
	}
	return sum
}

// update sets v to instruction(v, x) in place.
func update(instruction func(...operand.Op), v, x value) {
	for i := range x {
		instruction(x[i], v.at(i), v.at(i))
	}
}

// polynomial takes its coefficients from the highest power down.
func polynomial(x value, coefficients ...float64) value {
	p := copies(number(coefficients[0]), len(x))
	for _, c := range coefficients[1:] {
		for i := range p {
			build.VFMADD213PD(number(c)[0], x[i], p[i])
		}
	}
	return p
}

// fold combines all the floats of v into the first one of the register that it returns.
func fold(instruction func(...operand.Op), v value) operand.Op {
	all, half := build.YMM(), build.XMM()
	build.VMOVUPD(v[0], all)
	update(instruction, value{all}, v[1:])
	build.VEXTRACTF128(operand.U8(1), all, half)
	instruction(half, all.AsX(), all.AsX())
	build.VUNPCKHPD(all.AsX(), all.AsX(), half)
	instruction(half, all.AsX(), all.AsX())
	return all.AsX()
}
