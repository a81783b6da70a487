package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Scratch is one worker's room for intermediate arrays. It grows to the longest that it has served.
type Scratch struct {
	room      []float64
	arguments [4][]float64
}

// Arguments is an empty list, with room to rearrange a few arguments for another operation.
func (s *Scratch) Arguments() [][]float64 { return s.arguments[:0] }

// Pair returns two arrays of length n, with any contents.
func (s *Scratch) Pair(n int) (a, b []float64) {
	if len(s.room) < 2*n {
		s.room = make([]float64, 2*n)
	}
	return s.room[:n], s.room[n : 2*n]
}

// tryQuick puts an operation's quick forms in front of the kernel's own.
func (k *kernel) tryQuick(e *Elementwise) {
	scratch, forward, backward := new(Scratch), k.forward, k.backward
	if e.QuickForward != nil {
		k.forward = func(out []float64, args [][]float64) {
			if len(out) < shortVector || !e.QuickForward(out, args, scratch) {
				forward(out, args)
			}
		}
	}
	if e.QuickBackward != nil {
		k.backward = func(grads [][]float64, adjoint, out []float64, args [][]float64) {
			if len(out) < shortVector || !e.QuickBackward(grads, adjoint, out, args, scratch) {
				backward(grads, adjoint, out, args)
			}
		}
	}
}

// bySlope makes a QuickBackward from a function that sets d to the derivatives at x, where the values are y.
func bySlope(slope func(d, spare, x, y []float64)) func(grads [][]float64, adjoint, out []float64, args [][]float64, s *Scratch) bool {
	return func(grads [][]float64, adjoint, out []float64, args [][]float64, s *Scratch) bool {
		d, spare := s.Pair(len(out))
		slope(d, spare, Spread(d, args[0]), out)
		Chain(grads[0], adjoint, d)
		return true
	}
}

func log1pSlopes(d, ones, x, _ []float64) {
	vec.Fill(ones, 1)
	vec.Add(d, x, ones)
	vec.Div(d, ones, d)
}

func sqrtSlopes(d, _, _, y []float64) {
	if !vec.Within(y, math.SmallestNonzeroFloat64, math.Inf(1)) {
		for i, root := range y {
			d[i] = sqrtSlope(root)
		}
		return
	}
	vec.Fill(d, 0.5)
	vec.Div(d, d, y)
}

func invLogitSlopes(d, _, x, p []float64) {
	if vec.Within(p, 0, 0.999) {
		vec.Fill(d, 1)
		vec.Sub(d, d, p)
	} else { // 1-p has lost its digits
		vec.Scale(d, x, -1)
		vec.InvLogit(d, d)
	}
	vec.Mul(d, d, p)
}

func softplusSlopes(d, _, x, _ []float64) { vec.InvLogit(d, x) }

func quickDivBackward(grads [][]float64, adjoint, out []float64, args [][]float64, s *Scratch) bool {
	y := args[1]
	if len(y) == 1 {
		return false
	}
	d, _ := s.Pair(len(out))
	vec.Fill(d, 1)
	vec.Div(d, d, y)
	if !vec.Within(d, -1e300, 1e300) {
		return false
	}
	Chain(grads[0], adjoint, d)
	if grads[1] != nil {
		vec.Mul(d, d, out)
		vec.Scale(d, d, -1)
		Chain(grads[1], adjoint, d)
	}
	return true
}

func quickLogAddExpBackward(grads [][]float64, adjoint, out []float64, args [][]float64, s *Scratch) bool {
	gap, share := s.Pair(len(out))
	mapBinary(vec.Sub, gap, args[0], args[1])
	if _, found := firstNaN(gap); found { // perhaps from equal infinities
		return false
	}
	for _, grad := range grads {
		if grad != nil {
			vec.InvLogit(share, gap)
			Chain(grad, adjoint, share)
		}
		vec.Scale(gap, gap, -1)
	}
	return true
}
