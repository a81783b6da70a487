package data

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// heading matches the name of a column in BUGS's rectangular text, such as age[] or Y[,2].
var heading = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\pL[\pL\d._]*)\[[ \t]*((?:,[ \t]*\d{1,9}[ \t]*)*)\](?:\s|$)`)
})

// isRectangular reports whether a line of such names is first, after any comments.
func isRectangular(text []byte) bool {
	r := dumpReader{text: text}
	return r.startsRectangular()
}

func (r *dumpReader) startsRectangular() bool {
	start := r.pos
	defer func() { r.pos = start }()
	if name, _ := r.label(); name == "" || !r.accept("[") { // most files end here, before the pattern is compiled
		return false
	}
	r.pos = start
	all, _ := r.headings()
	end := r.pos
	return len(all) > 0 && (r.peek() == 0 || r.brokeLine(end))
}

// slice is a column of rectangular text: an array, with every index but the first fixed.
type slice struct {
	name  string
	index []int // from 1
}

func (r *dumpReader) headings() (all []slice, lines int) {
	for first := true; ; first = false {
		before := r.pos
		r.peek()
		match := heading().FindSubmatch(r.text[r.pos:])
		if match == nil {
			r.pos = before
			return all, lines
		}
		if first || r.brokeLine(before) {
			lines++
		}
		s := slice{name: composed(string(match[1]))}
		for _, digits := range strings.Split(string(match[2]), ",")[1:] {
			i, _ := strconv.Atoi(strings.TrimSpace(digits)) // the pattern allows only short numbers
			s.index = append(s.index, i)
		}
		all, r.pos = append(all, s), r.pos+len(bytes.TrimSpace(match[0]))
	}
}

func (r *dumpReader) brokeLine(since int) bool { return bytes.ContainsAny(r.text[since:r.pos], "\r\n") }

// rectangular reads one table, up to END or the end of the file. Rows may take several lines only if the names do.
func (r *dumpReader) rectangular() ([]Column, error) {
	r.name = ""
	headings, lines := r.headings()
	var values []float64
	for {
		before := r.pos
		ended := r.peek() == 0 || r.accept("END")
		switch within, broke := len(values)%len(headings), r.brokeLine(before); {
		case within > 0 && (ended || broke && lines == 1):
			r.pos = before
			return nil, r.errorf("the row ends with %d of its %d values; write NA for a missing value", within, len(headings))
		case ended:
			return r.arrays(headings, values)
		case within == 0 && !broke:
			return nil, r.errorf("the row has more values than there are names, which is %d", len(headings))
		}
		x, ok := r.number()
		if !ok {
			x, ok = result.NA(), r.accept("NA")
		}
		if !ok || math.IsInf(x, 0) || r.pos < len(r.text) && r.text[r.pos] > ' ' {
			return nil, r.expected("a number, NA or END")
		}
		values = append(values, x)
	}
}

// arrays joins the columns that have one name.
func (r *dumpReader) arrays(headings []slice, values []float64) ([]Column, error) {
	var names []string
	places := map[string][]int{}
	for j, h := range headings {
		if places[h.name] == nil {
			names = append(names, h.name)
		}
		places[h.name] = append(places[h.name], j)
	}
	rows, columns := len(values)/len(headings), make([]Column, len(names))
	for k, name := range names {
		own := places[name]
		slices.SortFunc(own, func(a, b int) int { return slices.Compare(headings[a].index, headings[b].index) })
		extents := headings[own[len(own)-1]].index
		if r.name = name; !fillsArray(headings, own, extents) {
			return nil, r.errorf("the table above must have one column for each index of this name, counting from 1")
		}
		columns[k] = Column{Name: name, Shape: append([]int{rows}, extents...), Numbers: make([]float64, 0, rows*len(own))}
		for row := range slices.Chunk(values, len(headings)) {
			for _, j := range own {
				columns[k].Numbers = append(columns[k].Numbers, row[j])
			}
		}
	}
	return columns, nil
}

// fillsArray reports whether those headings, in order, count through an array of those extents.
func fillsArray(headings []slice, own, extents []int) bool {
	if slices.Contains(extents, 0) || len(extents) >= maxDimensions {
		return false
	}
	want := make([]int, len(extents))
	for i, j := range own {
		for axis := len(extents) - 1; axis >= 0; axis-- {
			want[axis], i = i%extents[axis]+1, i/extents[axis]
		}
		if i > 0 || !slices.Equal(headings[j].index, want) {
			return false
		}
	}
	return true
}
