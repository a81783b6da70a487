package likelihood

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/sparse"
)

const (
	widestBlock  = 3       // the most effects in a group for quadrature, whose cost is exponential in that number
	mostLinks    = 1 << 22 // in the Hessian
	mostFactored = 1 << 30 // the arithmetic of one factorisation
)

// structure says which elements of u meet in the rows of a density.
type structure struct {
	reach [][]int32 // the elements of each row
	// Elements that are linked, however distantly, make a block. Rows without any make an empty one, the last.
	blocks     [][]int32
	blockOfRow []int32
	widest     int

	pattern *sparse.Pattern
	links   [][]link // of each element, the first being to itself
	// No two elements of a colour share a link, so one difference of the gradient measures all their columns.
	colours [][]int32
}

// link is an entry of the Hessian.
type link struct {
	other int32
	slot  int
}

func newStructure(u, rows *graph.Node) *structure {
	s := &structure{reach: analysis.Reach(u, []*graph.Node{rows})[rows], links: make([][]link, u.Size)}
	if s.reach == nil {
		s.reach = slices.Repeat([][]int32{graph.Range(0, u.Size)}, rows.Size)
	}
	linked := analysis.Partition(graph.Range(0, u.Size))
	for _, set := range s.distinctSets() {
		linked.Join(set...)
	}
	roots := make([]int32, u.Size)
	for i := range roots {
		roots[i] = linked.Root(int32(i))
	}
	distinct, blockOf := graph.Distinct(roots, u.Size)
	s.blocks = make([][]int32, len(distinct)+1)
	for i, b := range blockOf {
		s.blocks[b] = append(s.blocks[b], int32(i))
		s.widest = max(s.widest, len(s.blocks[b]))
	}
	s.blockOfRow = slices.Repeat([]int32{int32(len(distinct))}, rows.Size)
	for row, set := range s.reach {
		if len(set) > 0 {
			s.blockOfRow[row] = blockOf[set[0]]
		}
	}
	return s
}

// distinctSets are the rows' sets, or only the first that holds every element.
func (s *structure) distinctSets() [][]int32 {
	if at := slices.IndexFunc(s.reach, func(set []int32) bool { return len(set) == len(s.links) }); at >= 0 {
		return s.reach[at : at+1]
	}
	return s.reach
}

func (s *structure) separate() bool { return s.widest <= widestBlock }

// findPattern sets the links and their colours, unless there are too many.
func (s *structure) findPattern() bool {
	n := len(s.links)
	setsOf := make([][][]int32, n)
	for _, set := range s.distinctSets() {
		for _, i := range set {
			setsOf[i] = append(setsOf[i], set)
		}
	}
	var rows, columns []int32
	seen := slices.Repeat([]int32{-1}, n)
	for j := range int32(n) {
		seen[j], s.links[j] = j, []link{{other: j}}
		for _, set := range setsOf[j] {
			for _, i := range set {
				if seen[i] != j {
					seen[i], s.links[j] = j, append(s.links[j], link{other: i})
					rows, columns = append(rows, i), append(columns, j)
				}
			}
		}
		if len(rows) > mostLinks {
			return false
		}
	}
	if s.pattern = sparse.Analyze(n, rows, columns, mostFactored); s.pattern == nil {
		return false
	}
	for j, links := range s.links {
		for k := range links {
			links[k].slot = s.pattern.Slot(links[k].other, int32(j))
		}
	}
	s.colour()
	return true
}

func (s *structure) colour() {
	n := len(s.links)
	coloursNear := make([][]int, n) // of the elements that each is linked to
	barred := slices.Repeat([]int{-1}, n+1)
	for j, links := range s.links {
		for _, l := range links {
			for _, c := range coloursNear[l.other] {
				barred[c] = j
			}
			if len(coloursNear[l.other]) == len(s.colours) {
				break
			}
		}
		c := slices.IndexFunc(barred, func(by int) bool { return by != j })
		if c == len(s.colours) {
			s.colours = append(s.colours, nil)
		}
		s.colours[c] = append(s.colours[c], int32(j))
		for _, l := range links {
			coloursNear[l.other] = append(coloursNear[l.other], c)
		}
	}
}
