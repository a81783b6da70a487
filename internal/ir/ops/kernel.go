package ops

// kernel is a Kernel made of two functions.
type kernel struct {
	forward  func(out []float64, args [][]float64)
	backward func(grads [][]float64, adjoint, out []float64, args [][]float64)
}

func (k *kernel) Forward(out []float64, args [][]float64) { k.forward(out, args) }

// Backward calls k.backward only if some gradient is wanted and some adjoint is not zero.
func (k *kernel) Backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	if k.backward != nil && WantedBits(grads) != 0 && !allZero(adjoint) {
		k.backward(grads, adjoint, out, args)
	}
}

// Kernel prepares one worker's kernel for arrays of any length, with the vector forms where there are any.
// The result may not overlap an argument.
func (e *Elementwise) Kernel() Kernel {
	k := &kernel{e.Forward, e.Backward}
	if k.forward == nil || k.backward == nil {
		k.fillWithLoops(e)
	}
	if e.QuickForward != nil || e.QuickBackward != nil {
		k.tryQuick(e)
		k.inBlocks()
	}
	return k
}

// inBlocks takes long arrays a block at a time, so that the passes of a quick form stay in the nearest cache.
func (k *kernel) inBlocks() {
	const block = 1024
	forward, backward := k.forward, k.backward
	var partArgs, partGrads [][]float64
	k.forward = func(out []float64, args [][]float64) {
		if len(out) <= block {
			forward(out, args)
			return
		}
		for start := 0; start < len(out); start += block {
			end := min(start+block, len(out))
			partArgs = windows(partArgs, args, start, end)
			forward(out[start:end], partArgs)
		}
	}
	if backward == nil {
		return
	}
	k.backward = func(grads [][]float64, adjoint, out []float64, args [][]float64) {
		if len(out) <= block {
			backward(grads, adjoint, out, args)
			return
		}
		for start := 0; start < len(out); start += block {
			end := min(start+block, len(out))
			partArgs, partGrads = windows(partArgs, args, start, end), windows(partGrads, grads, start, end)
			backward(partGrads, adjoint[start:end], out[start:end], partArgs)
		}
	}
}

// windows refills parts with some rows of each array, or the whole of one that is nil or broadcast.
func windows(parts, arrays [][]float64, start, end int) [][]float64 {
	parts = parts[:0]
	for _, x := range arrays {
		if len(x) > 1 {
			x = x[start:end]
		}
		parts = append(parts, x)
	}
	return parts
}

func (k *kernel) fillWithLoops(e *Elementwise) {
	loop := &scalarLoop{op: e, x: make([]float64, e.Arity), d: make([]float64, e.Arity)}
	if k.forward == nil {
		k.forward = loop.forward
	}
	if k.backward == nil && e.Partials != nil {
		k.backward = loop.backward
	}
}

// scalarLoop applies an Elementwise's scalar form to each element in turn.
type scalarLoop struct {
	op   *Elementwise
	x, d []float64
}

func (l *scalarLoop) load(args [][]float64, i int) {
	for j := range l.x {
		l.x[j] = args[j][i&mask(args[j])]
	}
}

func (l *scalarLoop) forward(out []float64, args [][]float64) {
	for i := range out {
		l.load(args, i)
		out[i] = l.op.Value(l.x)
	}
}

func (l *scalarLoop) backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	wanted := WantedBits(grads)
	for i, a := range adjoint {
		if a == 0 {
			continue
		}
		l.load(args, i)
		l.op.Partials(l.x, out[i], wanted, l.d)
		for j, g := range grads {
			// An argument without influence gets nothing, even from an infinite adjoint.
			if g != nil && l.d[j] != 0 {
				g[i&mask(g)] += a * l.d[j]
			}
		}
	}
}

// WantedBits has a bit set for each argument whose gradient is wanted.
func WantedBits(grads [][]float64) uint64 {
	var wanted uint64
	for j, g := range grads {
		if g != nil {
			wanted |= 1 << j
		}
	}
	return wanted
}

func allZero(x []float64) bool {
	for _, v := range x {
		if v != 0 {
			return false
		}
	}
	return true
}
