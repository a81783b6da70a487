package discrete

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// worker carries out a program.
type worker struct {
	*program
	// given is the tables of the latest sum, whose results are all still here.
	given []float64
	valid bool
	total float64
	// cells are as the program lays them out. Those of batches are logs; the others are too if the sum needed it.
	cells []float64
	// least is the smallest positive cell of each table.
	least []float64
	// joint holds each bucket's products. Each run over its variable is in proportion to its conditional probabilities.
	joint []float64
	// batchSums are the logs of the sums of each batch's variables.
	batchSums [][]float64
	marginals []float64
}

func (p *program) newWorker() *worker {
	w := &worker{program: p, given: vec.Make(p.givenCells), cells: vec.Make(p.cells),
		least: make([]float64, len(p.tables)), joint: vec.Make(p.joint)}
	for _, b := range p.batches {
		w.batchSums = append(w.batchSums, make([]float64, len(b.components)))
	}
	return w
}

// sum is the log of the sum. As everywhere, a density that is NaN or +Inf makes its state impossible.
func (w *worker) sum(tables []float64) float64 {
	if w.valid && slices.Equal(tables, w.given) {
		return w.total
	}
	copy(w.given, tables)
	if !(vec.Max(tables) < math.Inf(1)) {
		for i, v := range tables {
			if !(v < math.Inf(1)) {
				w.given[i] = math.Inf(-1)
			}
		}
	}
	joined, ok := w.sumProducts()
	if !ok {
		joined = w.sumLogs()
	}
	w.total, w.valid = joined+w.sumBatches(), true
	return w.total
}

// batchBlock is how many variables of a batch go through all their passes together, in the nearest cache.
const batchBlock = 512

func (w *worker) sumBatches() (total float64) {
	for i, b := range w.batches {
		for start := 0; start < len(b.copies); start += batchBlock {
			sums := w.batchSums[i][start:min(start+batchBlock, len(b.copies))]
			copy(sums, w.given[b.offset+start:])
			for state := 1; state < b.states; state++ {
				vec.LogAddExp(sums, sums, w.given[b.offset+state*len(b.copies)+start:])
			}
			total += vec.Dot(sums, b.copies[start:])
		}
	}
	return total
}

// sumProducts works with probabilities, which needs no exp or log in a bucket.
// It reports false if a product might underflow.
func (w *worker) sumProducts() (total float64, ok bool) {
	const safe, drift, headroom = 1e-290, 1e-30, 8
	if w.givenTables == 0 {
		return 0, true
	}
	for i, t := range w.tables[:w.givenTables] {
		logs := w.given[t.offset:][:t.size]
		top, bottom := math.Inf(-1), math.Inf(1)
		for _, v := range logs {
			if v > top {
				top = v
			}
			if v < bottom && v > -math.MaxFloat64 {
				bottom = v
			}
		}
		if bottom > top {
			return 0, false
		}
		for j, v := range logs {
			w.cells[t.offset+j] = v - top
		}
		w.least[i], total = bottom-top, total+t.uses*top
	}
	given := w.cells[w.tables[0].offset:w.givenCells]
	vec.Exp(given, given)
	vec.Exp(w.least[:w.givenTables], w.least)
	doublings := 0.0
	for i := range w.buckets {
		b := &w.buckets[i]
		joint, bound := w.jointOf(b), 1.0
		for k, in := range w.inputsOf(b) {
			cells, pattern := w.cells[in.offset:], b.patterns[k][:len(joint)]
			if bound *= w.least[in.table]; k == 0 {
				vec.Gather(joint, cells, pattern)
				continue
			}
			for j, at := range pattern {
				joint[j] *= cells[at]
			}
		}
		message := w.cells[b.message.offset:][:b.cells]
		top, least := sumRuns(message, joint, b.run)
		if bound < safe || top == 0 || top > 1/safe {
			return 0, false
		}
		if b.isLast() {
			total += b.copies * math.Log(top)
		} else if top < drift || top > 1 {
			// A power of two needs no logarithm. It leaves room for the next messages to grow.
			_, exponent := math.Frexp(top)
			scale := math.Ldexp(1, -exponent-headroom)
			vec.Scale(message, message, scale)
			least, doublings = least*scale, doublings+b.copies*float64(exponent+headroom)
		}
		w.least[b.message.table] = least
	}
	return total + doublings*math.Ln2, true
}

func (w *worker) jointOf(b *bucket) []float64 { return w.joint[b.joint:][:b.cells*b.run] }

// sumRuns cuts joint into a run for each sum, and returns the largest sum and the least that is positive.
func sumRuns(sums, joint []float64, states int) (top, least float64) {
	least = math.MaxFloat64
	for i := range sums {
		sum := 0.0
		for _, v := range joint[i*states:][:states] {
			sum += v
		}
		if sums[i] = sum; sum > top {
			top = sum
		}
		if sum < least && sum > 0 {
			least = sum
		}
	}
	return top, least
}

// sumLogs is sumProducts on the log scale.
func (w *worker) sumLogs() (total float64) {
	copy(w.cells, w.given)
	for i := range w.buckets {
		b := &w.buckets[i]
		joint := w.jointOf(b)
		clear(joint)
		for k, in := range w.inputsOf(b) {
			vec.GatherAdd(joint, w.cells[in.offset:], b.patterns[k])
		}
		message, states := w.cells[b.message.offset:][:b.cells], b.run
		for j := range message {
			run := joint[j*states:][:states]
			message[j] = max(vec.Max(run), -math.MaxFloat64)
			vec.AddScalar(run, run, -message[j])
		}
		vec.Exp(joint, joint)
		for j := range message {
			message[j] += math.Log(vec.Sum(joint[j*states:][:states]))
		}
		if b.isLast() {
			total += b.copies * message[0]
		}
	}
	return total
}
