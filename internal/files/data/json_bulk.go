package data

import (
	"bytes"
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
)

// pieceBytes is about the length of text that one thread reads at a time.
const pieceBytes = 32 << 10

// piece is whole elements of an outermost array, each after its comma.
type piece struct {
	from, to    int // in the text
	first, last int // in the numbers
	ok          bool
}

// readRest reads all the elements of an outermost array that follow the first, and returns their count.
// It is a short cut for well-formed arrays of plain numbers. Given anything else it reads nothing,
// and leaves the general reader to cope or to report the error.
func (r *jsonReader) readRest() int {
	v := &r.value
	shape, size := v.shape[1:], len(v.numbers)
	if !v.hasNumber || r.peek() != ',' {
		return 0
	}
	end := r.arrayEnd()
	if end < 0 {
		return 0
	}
	pieces, total := cutPieces(r.text[:end], r.pos, len(shape), size)
	if r.bounds.Reserve(8*float64(total)) != nil {
		return 0
	}
	numbers := make([]float64, total)
	parallel.For(context.Background(), r.threads, len(pieces), func(_, i int) {
		p := &pieces[i]
		p.ok = readPiece(r.text, p, shape, size, numbers[p.first:p.last])
	})
	v.numbers = numbers[:copy(numbers, v.numbers)]
	if slices.ContainsFunc(pieces, func(p piece) bool { return !p.ok }) {
		return 0
	}
	v.numbers, r.pos = numbers, end
	return total/size - 1
}

// arrayEnd guesses that the array ends at the last bracket before the next name. It is -1 if there is none.
func (r *jsonReader) arrayEnd() int {
	rest := r.text[r.pos:]
	if quote := bytes.IndexByte(rest, '"'); quote >= 0 {
		rest = rest[:quote]
	}
	if bracket := bytes.LastIndexByte(rest, ']'); bracket >= 0 {
		return r.pos + bracket
	}
	return -1
}

// cutPieces divides text[from:], whose elements have that many dimensions and come after that many
// numbers. In a rectangular array one comma precedes each number, so commas give each piece its place.
func cutPieces(text []byte, from, dimensions, before int) (pieces []piece, total int) {
	for total = before; from < len(text); {
		to := nextElement(text, from+pieceBytes, dimensions)
		count := bytes.Count(text[from:to], []byte(","))
		pieces = append(pieces, piece{from: from, to: to, first: total, last: total + count})
		from, total = to, total+count
	}
	return pieces, total
}

// nextElement finds the first comma from text[i] on that precedes an element of that many dimensions.
func nextElement(text []byte, i, dimensions int) int {
	for ; i < len(text); i++ {
		if text[i] != ',' {
			continue
		}
		opened := 0
		for j := skipSpace(text, i+1); j < len(text) && text[j] == '['; j = skipSpace(text, j+1) {
			opened++
		}
		if opened == dimensions {
			return i
		}
	}
	return len(text)
}

func readPiece(text []byte, p *piece, shape []int, size int, out []float64) bool {
	if len(out) == 0 || len(out)%size != 0 {
		return false
	}
	end := readElements(text, p.from+1, shape, size, out)
	return end >= 0 && skipSpace(text, end) == p.to
}

// readElements fills out from elements of that shape and size, with commas between them.
// It returns where they end, or -1.
func readElements(text []byte, i int, shape []int, size int, out []float64) int {
	if len(shape) == 0 {
		return readNumbers(text, i, out)
	}
	for k := 0; k < len(out) && i >= 0; k += size {
		if k > 0 {
			i = skipPast(text, i, ',')
		}
		if i = skipPast(text, i, '['); i >= 0 {
			i = skipPast(text, readElements(text, i, shape[1:], size/shape[0], out[k:k+size]), ']')
		}
	}
	return i
}

func readNumbers(text []byte, i int, out []float64) int {
	for k := 0; ; k++ {
		count, next := scanCommonNumbers(text, skipSpace(text, i), out[k:len(out)-1])
		k, i = k+count, skipSpace(text, next)
		value, end := scanNumber(text, i)
		if end == i || math.Abs(value) > math.MaxFloat64 || isLongWhole(text[i:end], value) {
			return -1
		}
		if out[k] = value; k == len(out)-1 {
			return end
		}
		if i = skipPast(text, end, ','); i < 0 {
			return -1
		}
	}
}

// skipPast skips white space and then c. It is -1 if c is not there, or if i is.
func skipPast(text []byte, i int, c byte) int {
	if i < 0 {
		return -1
	}
	if i = skipSpace(text, i); i < len(text) && text[i] == c {
		return i + 1
	}
	return -1
}
