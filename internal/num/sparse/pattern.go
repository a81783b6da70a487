// Package sparse factors symmetric positive definite matrices of a fixed pattern as L D Lᵀ.
//
// Variables that meet many others are ordered last, as the tail, and the others make the head. The tail's
// rows are stored whole, so that a diagonal block beside a small dense one needs only vector loops.
package sparse

import "slices"

const (
	// A variable that meets one in this many of the others goes in the tail.
	tailShare = 4
	// A vector loop does about this many operations in the time that an indexed loop takes for one.
	vectorGain = 4
)

// Pattern is the order of a matrix's variables and the layout of its factor. It never changes.
//
// Its slots hold the head's diagonal, the head's columns, the tail's rows beside the head (the border),
// and the lower triangle of the tail's own square, in that order.
type Pattern struct {
	// Order has the variable at each position, and Position is its inverse.
	Order, Position []int32
	// Head is the number of positions before the tail.
	Head int

	tail int
	// Column j of the head has rows[start[j]:start[j+1]] below its diagonal, in rising order.
	start, rows []int32
	// updates[j] are the entries in row j of the head.
	updates [][]entry
	// headFlops counts the multiplications that factor the head alone.
	headFlops int
}

type entry struct{ column, at int32 }

// Analyze orders an n by n matrix that has its diagonal and the entries (rows[e], columns[e]), in either
// triangle and perhaps repeated. Variable n-1 stays last. It returns nil if Cost would exceed limit.
func Analyze(n int, rows, columns []int32, limit int) *Pattern {
	neighbours := adjacency(n, rows, columns)
	inTail := make([]bool, n)
	var tail []int32
	for i, list := range neighbours {
		if inTail[i] = i == n-1 || tailShare*len(list) >= n; inTail[i] {
			tail = append(tail, int32(i))
		}
	}
	head, ok := minimumDegree(neighbours, inTail, limit)
	if !ok {
		return nil
	}
	p := &Pattern{Order: append(head, tail...), Position: make([]int32, n), Head: len(head), tail: len(tail)}
	for at, i := range p.Order {
		p.Position[i] = int32(at)
	}
	if !p.fillIn(neighbours, limit) || p.Cost() > limit {
		return nil
	}
	return p
}

// fillIn finds each column of the head's factor: the matrix's own, with those of its children in the
// elimination tree.
func (p *Pattern) fillIn(neighbours [][]int32, limit int) bool {
	p.start, p.updates = make([]int32, p.Head+1), make([][]entry, p.Head)
	seenBy := make([]int32, p.Head)
	for j := range int32(p.Head) {
		add := func(i int32) {
			if i > j && int(i) < p.Head && seenBy[i] != j+1 {
				seenBy[i], p.rows = j+1, append(p.rows, i)
			}
		}
		for _, v := range neighbours[p.Order[j]] {
			add(p.Position[v])
		}
		for _, e := range p.updates[j] {
			if e.at == p.start[e.column] {
				for _, i := range p.rows[e.at:p.start[e.column+1]] {
					add(i)
				}
			}
		}
		p.start[j+1] = int32(len(p.rows))
		column := p.rows[p.start[j]:]
		slices.Sort(column)
		for at, i := range column {
			p.updates[i] = append(p.updates[i], entry{j, p.start[j] + int32(at)})
		}
		if p.headFlops += len(column) * (len(column) + 3) / 2; p.headFlops > limit {
			return false
		}
	}
	return true
}

// Size is the number of variables.
func (p *Pattern) Size() int { return len(p.Order) }

// Slots is how many numbers hold a matrix of this pattern.
func (p *Pattern) Slots() int { return p.Head + len(p.rows) + p.tail*p.Size() }

// Slot is where the entry of variables i and j is held, or -1 if it is outside the factor's pattern.
func (p *Pattern) Slot(i, j int32) int {
	row, column := int(max(p.Position[i], p.Position[j])), int(min(p.Position[i], p.Position[j]))
	border := p.Head + len(p.rows)
	switch {
	case column >= p.Head:
		return border + p.tail*p.Head + (row-p.Head)*p.tail + column - p.Head
	case row >= p.Head:
		return border + (row-p.Head)*p.Head + column
	case row == column:
		return row
	}
	at, found := slices.BinarySearch(p.rows[p.start[column]:p.start[column+1]], int32(row))
	if !found {
		return -1
	}
	return p.Head + int(p.start[column]) + at
}

// Cost counts the multiplications in one factorisation, with those in vector loops discounted.
func (p *Pattern) Cost() int {
	inVectorLoops := p.Head*(p.tail+1)*(p.tail+2)/2 + p.tail*p.tail*(p.tail+3)/6
	return p.headFlops + p.tail*len(p.rows) + inVectorLoops/vectorGain
}

// matrix is a view of slots.
type matrix struct {
	diagonal, below []float64
	border, corner  [][]float64
}

func (p *Pattern) view(slots []float64) matrix {
	cut := func(n int) (part []float64) {
		part, slots = slots[:n:n], slots[n:]
		return part
	}
	m := matrix{diagonal: cut(p.Head), below: cut(len(p.rows))}
	for range p.tail {
		m.border = append(m.border, cut(p.Head))
	}
	for range p.tail {
		m.corner = append(m.corner, cut(p.tail))
	}
	return m
}
