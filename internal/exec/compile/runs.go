package compile

import "github.com/mcl-lang/mcl/internal/num/vec"

// Below this mean length, a vector loop for each run is slower than one indexed loop.
const shortestRun = 12

// run is a stretch of an index that stays at one position, or counts up from it.
type run struct {
	start, length, from int32
	rising              bool
}

// indexing reads and writes through an index, by vector loops where it is made of long runs,
// as are the indexes of sorted groups and of a matrix's rows and columns.
type indexing struct {
	index []int32
	runs  []run // nil if they are short
}

func newIndexing(index []int32) indexing {
	var runs []run
	for start := 0; start < len(index); {
		if len(runs) >= len(index)/shortestRun {
			return indexing{index: index}
		}
		end, step := start+1, int32(0)
		if end < len(index) && index[end] == index[start]+1 {
			step = 1
		}
		for end < len(index) && index[end] == index[end-1]+step {
			end++
		}
		runs, start = append(runs, run{int32(start), int32(end - start), index[start], step == 1}), end
	}
	return indexing{index, runs}
}

func (r run) of(x []float64) []float64 { return x[r.start:][:r.length] }

func (r run) source(x []float64) []float64 { return x[r.from:][:r.length] }

// gather is dst = src[index].
func (x indexing) gather(dst, src []float64) {
	if x.runs == nil {
		vec.Gather(dst, src, x.index)
	}
	for _, r := range x.runs {
		if r.rising {
			copy(r.of(dst), r.source(src))
		} else {
			vec.Fill(r.of(dst), src[r.from])
		}
	}
}

// gatherAdd is dst += coef * src[index]. coef has one entry, or one for each row.
func (x indexing) gatherAdd(dst, src, coef []float64) {
	switch {
	case x.runs != nil:
	case len(coef) == 1:
		vec.GatherAdd(dst, src, x.index)
	default:
		vec.GatherMulAdd(dst, src, x.index, coef)
	}
	for _, r := range x.runs {
		switch part := r.of(dst); {
		case len(coef) == 1 && r.rising:
			vec.Axpy(part, coef[0], r.source(src))
		case len(coef) == 1:
			vec.AddScalar(part, part, coef[0]*src[r.from])
		case r.rising:
			vec.MulAdd(part, r.source(src), r.of(coef))
		default:
			vec.Axpy(part, src[r.from], r.of(coef))
		}
	}
}

// scatterAdd is dst[index] += coef * src.
func (x indexing) scatterAdd(dst, src, coef []float64) {
	switch {
	case x.runs != nil:
	case len(coef) == 1:
		vec.ScatterAdd(dst, src, x.index)
	default:
		vec.ScatterMulAdd(dst, src, x.index, coef)
	}
	for _, r := range x.runs {
		switch part := r.of(src); {
		case len(coef) == 1 && r.rising:
			vec.Axpy(r.source(dst), coef[0], part)
		case len(coef) == 1:
			dst[r.from] += coef[0] * vec.Sum(part)
		case r.rising:
			vec.MulAdd(r.source(dst), part, r.of(coef))
		default:
			dst[r.from] += vec.Dot(part, r.of(coef))
		}
	}
}

// coefficients returns coef in a form that gatherAdd and scatterAdd take: without runs, a single one must be 1.
func (x indexing) coefficients(coef []float64) []float64 {
	if x.runs != nil || len(coef) > 1 || coef[0] == 1 {
		return coef
	}
	each := make([]float64, len(x.index))
	vec.Fill(each, coef[0])
	return each
}
