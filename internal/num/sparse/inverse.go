package sparse

import "github.com/mcl-lang/mcl/internal/num/vec"

// inverse is the space that Invert works in.
type inverse struct {
	slots []float64
	matrix
	// solved is the border of L, solved back through the head.
	solved [][]float64
	// place[i] is where row i stands in the column at hand, counting from 1.
	place []int32
}

// Invert returns, by slot, the entries of L⁻ᵀ diag(Reciprocals) L⁻¹ that lie in the pattern (Takahashi, Fagan
// and Chen, 1973). They are those of the inverse, unless the caller has changed Reciprocals.
// The result lasts until the next call.
func (f *Factor) Invert() []float64 {
	if f.inverse == nil {
		f.inverse = f.newInverse()
	}
	z := f.inverse
	f.invertCorner()
	if f.Head == 0 {
		return z.slots
	}
	copy(z.diagonal, f.Reciprocals)
	if len(f.rows) > 0 {
		f.invertHead()
		for a, solved := range z.solved {
			copy(solved, f.l.border[a])
			f.backHead(solved)
		}
	}
	for a, border := range z.border {
		clear(border)
		vec.Scale(f.small, z.corner[a], -1)
		vec.Combine(border, z.solved, f.small)
		negated := f.work[:f.Head]
		vec.Scale(negated, z.solved[a], -1)
		vec.MulAdd(z.diagonal, border, negated)
		for j := 0; j < f.Head && len(f.rows) > 0; j++ {
			rows, column := f.column(j, z.below)
			for at, i := range rows {
				column[at] += border[i] * negated[j]
			}
		}
	}
	return z.slots
}

func (f *Factor) newInverse() *inverse {
	z := &inverse{slots: make([]float64, f.Slots()), solved: f.l.border}
	z.matrix = f.view(z.slots)
	if len(f.rows) > 0 {
		z.solved, z.place = make([][]float64, f.tail), make([]int32, f.Head)
		for a := range z.solved {
			z.solved[a] = make([]float64, f.Head)
		}
	}
	return z
}

// invertCorner fills both triangles of the tail's square.
func (f *Factor) invertCorner() {
	z := f.inverse.corner
	for j := f.tail - 1; j >= 0; j-- {
		column := f.small[j+1:]
		for at := range column {
			column[at] = f.l.corner[j+1+at][j]
		}
		for i := j + 1; i < f.tail; i++ {
			z[j][i] = -vec.ShortDot(column, z[i][j+1:])
			z[i][j] = z[j][i]
		}
		z[j][j] = f.Reciprocals[f.Head+j] - vec.ShortDot(column, z[j][j+1:])
	}
}

// invertHead finds the selected inverse of the head by itself.
func (f *Factor) invertHead() {
	z := f.inverse
	for j := f.Head - 1; j >= 0; j-- {
		rows, l := f.column(j, f.l.below)
		_, out := f.column(j, z.below)
		for at, i := range rows {
			z.place[i], out[at] = int32(at+1), 0
		}
		for at, k := range rows {
			sum := z.diagonal[k] * l[at]
			later, known := f.column(int(k), z.below)
			switch rest := len(rows) - at - 1; {
			case rest == 0:
			case rest >= 8 && rest == len(later):
				sum += vec.Dot(known, l[at+1:])
				vec.Axpy(out[at+1:], -l[at], known)
			default:
				for e, i := range later {
					if place := z.place[i]; place > 0 {
						sum += known[e] * l[place-1]
						out[place-1] -= known[e] * l[at]
					}
				}
			}
			out[at] -= sum
		}
		for at, i := range rows {
			z.diagonal[j] -= l[at] * out[at]
			z.place[i] = 0
		}
	}
}
