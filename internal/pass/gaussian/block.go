package gaussian

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/sparse"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// mostProducts bounds the time and memory that preparing a block takes.
	mostProducts = 50_000_000
	// A piece that fills one in this many of the slots is stored whole, for vector loops.
	denseShare = 8
	// pieceCost is the work that a piece takes beyond that of its slots.
	pieceCost = 4
	// Rotations leave a pivot under this share of its diagonal entry only if the matrix is singular.
	singularPivot = 1e-24
	// rotationSlack allows for rows that stop well short of the worst case.
	rotationSlack = 4
)

// Block is the normal distribution that some Rows define, ready to be factored. It never changes.
//
// Its matrix is the sum of the rows' weighted outer products, with the constant as a last variable. So the
// last row of the factor gives the mean, and the last pivot is the least sum of squares.
type Block struct {
	size, weights, factors int
	// The rows are functions of x - origin. A rough solution there keeps large means out of the sums.
	origin  []float64
	rows    *Rows
	pattern *sparse.Pattern
	pieces  []piece
	// sequence has the rows in the order of their first positions.
	sequence []int32
}

// piece holds the sufficient statistics that are multiplied by one weight and two factors.
type piece struct {
	pieceKey
	slots  []int32 // nil if values has every slot
	values []float64
	// offsets is the sum of the squares of the offsets, if the two factors are the same.
	offsets float64
}

type pieceKey struct{ weight, left, right int32 }

// NewBlock prepares rows over that many variables, weights and factors; the last two counts include the
// fixed one at 0. It returns nil if the rows do not determine every variable, or if Cost would exceed limit.
func NewBlock(rows *Rows, size, weights, factors, limit int) *Block {
	if rows.products() > mostProducts {
		return nil
	}
	from, to := rows.edges(size)
	b := &Block{size: size, weights: weights, factors: factors, origin: make([]float64, size)}
	if b.pattern = sparse.Analyze(size+1, from, to, limit); b.pattern == nil || !b.summarise(rows, limit) {
		return nil
	}
	origin := b.roughMean(limit)
	if origin == nil {
		return nil
	}
	rows.leaveUnmoved(origin)
	if b.origin = origin; !b.summarise(rows.about(origin), math.MaxInt) {
		return nil
	}
	return b
}

// Cost is a rough count of the arithmetic in one call of Set.
func (b *Block) Cost() int {
	cost := b.pattern.Cost()
	for _, p := range b.pieces {
		if cost += pieceCost + len(p.slots); p.slots == nil {
			cost += len(p.values) / denseShare
		}
	}
	return cost
}

// roughMean is the mean with unit weights and factors near 1, or nil if there is none. Rows that need
// rotations even there will need them at most calls, so that cost must then be near the limit too.
func (b *Block) roughMean(limit int) []float64 {
	w := b.NewWorker()
	vec.Fill(w.weights, 1)
	for i := 1; i < b.factors; i++ {
		w.factors[i] = 1 + float64(graph.Mix(uint64(i), 0)>>11)/(1<<55) // unequal, so that none cancel
	}
	if !w.decompose() {
		if len(b.sequence)*b.pattern.RowCost()/rotationSlack > limit {
			return nil
		}
		w.rotate()
	}
	if !w.pivotsExceed(singularPivot) {
		return nil
	}
	w.solveMean()
	mean := make([]float64, b.size)
	if w.Mean(mean); slices.ContainsFunc(mean, func(x float64) bool { return !vec.Finite(x) }) {
		return nil
	}
	return mean
}

func (b *Block) variable(e Entry) int32 {
	if e.Variable == Constant {
		return int32(b.size)
	}
	return e.Variable
}

func (b *Block) position(e Entry) int32 { return b.pattern.Position[b.variable(e)] }

// summarise adopts the rows and sums them into pieces. It reports whether the cost is within the limit.
func (b *Block) summarise(rows *Rows, limit int) bool {
	b.rows, b.pieces = rows, nil
	b.sequence = b.order()
	var (
		members [][][2]span
		runs    []span
	)
	known := map[pieceKey]int{}
	for i, weight := range rows.weights {
		runs = rows.runs(runs[:0], i)
		for at, left := range runs {
			for _, right := range runs[:at+1] {
				key := pieceKey{weight, rows.entries[left.from].Factor, rows.entries[right.from].Factor}
				p, ok := known[key]
				if !ok {
					p, known[key] = len(members), len(members)
					members, b.pieces = append(members, nil), append(b.pieces, piece{pieceKey: key})
				}
				members[p] = append(members[p], [2]span{left, right})
			}
		}
		if len(members) > limit/pieceCost {
			return false
		}
	}
	sums, touched := make([]float64, b.pattern.Slots()), make([]bool, b.pattern.Slots())
	for p := range b.pieces {
		b.fill(&b.pieces[p], members[p], sums, touched)
	}
	return b.Cost() <= limit
}

// order is a counting sort of the rows by their first positions.
func (b *Block) order() []int32 {
	first, next := make([]int32, len(b.rows.weights)), make([]int32, b.size+2)
	for i := range first {
		first[i] = int32(b.size)
		for _, e := range b.rows.row(i) {
			first[i] = min(first[i], b.position(e))
		}
		next[first[i]+1]++
	}
	for at := range b.size {
		next[at+1] += next[at]
	}
	sequence := make([]int32, len(first))
	for i, at := range first {
		sequence[next[at]] = int32(i)
		next[at]++
	}
	return sequence
}

// fill sums the products of each pair of runs. It leaves sums and touched zero, as it finds them.
func (b *Block) fill(p *piece, members [][2]span, sums []float64, touched []bool) {
	for _, pair := range members {
		right := b.rows.at(pair[1])
		for at, x := range b.rows.at(pair[0]) {
			if p.left == p.right {
				right = b.rows.at(pair[1])[:at+1]
			}
			for _, y := range right {
				slot, product := b.pattern.Slot(b.variable(x), b.variable(y)), x.Value*y.Value
				if p.left != p.right && x.Variable == y.Variable {
					product *= 2
				}
				if sums[slot] += product; !touched[slot] {
					touched[slot], p.slots = true, append(p.slots, int32(slot))
				}
			}
		}
	}
	if p.left == p.right {
		p.offsets = sums[len(sums)-1]
	}
	slots := p.slots
	if denseShare*len(slots) >= len(sums) {
		p.slots, p.values = nil, slices.Clone(sums)
	}
	for _, slot := range slots {
		if p.slots != nil {
			p.values = append(p.values, sums[slot])
		}
		sums[slot], touched[slot] = 0, false
	}
}
