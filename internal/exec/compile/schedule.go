package compile

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// CycleError says that an element depends on itself.
type CycleError struct {
	// Path has the elements of the cycle, each of which needs the next. The last needs the first.
	Path []analysis.Element
}

func (e *CycleError) Error() string { return "the definitions form a cycle: a value depends on itself" }

// FindCycle returns a cycle among the elements that the roots depend on, or nil.
func FindCycle(roots ...*graph.Node) *CycleError {
	for _, component := range graph.Components(roots...) {
		if !graph.IsRecurrence(component) {
			continue
		}
		wantAll := map[*graph.Node][]*graph.Node{}
		for _, n := range component {
			if n.Kind == graph.KindRef {
				wantAll[n] = []*graph.Node{nil}
			}
		}
		var cycle *CycleError
		if _, err := newScan(component, wantAll); errors.As(err, &cycle) {
			return cycle
		}
	}
	return nil
}

// The register of an element that is yet to be scheduled, and of one that waits for what it needs.
const (
	unscheduled = -1
	waiting     = -2
)

// scheduler orders the elements of a recurrence, and writes an instruction for each that takes any work.
type scheduler struct {
	*scan
	members  map[*graph.Node][]int32 // the register of each element
	reads    map[*graph.Node][]analysis.Read
	imported map[*graph.Node]int32 // the first register of each node from outside
}

func newScan(component []*graph.Node, users map[*graph.Node][]*graph.Node) (*scan, error) {
	s := scheduler{scan: &scan{}, members: map[*graph.Node][]int32{}, reads: map[*graph.Node][]analysis.Read{}, imported: map[*graph.Node]int32{}}
	for _, n := range component {
		s.members[n], s.reads[n] = slices.Repeat([]int32{unscheduled}, n.Size), analysis.Reads(n)
	}
	for _, n := range component {
		for _, a := range n.Args {
			if _, known := s.imported[a]; !known && s.members[a] == nil {
				s.imported[a] = s.reserve(a.Size)
				s.imports = append(s.imports, scanImport{a, int(s.imported[a])})
			}
		}
	}
	// Draws go first, by name, so that a random recurrence takes the same values whichever part is asked for.
	draws := slices.DeleteFunc(slices.Clone(component), func(n *graph.Node) bool { return n.Kind != graph.KindDraw })
	slices.SortFunc(draws, func(a, b *graph.Node) int { return strings.Compare(a.Sampler.Name, b.Sampler.Name) })
	wanted := slices.DeleteFunc(slices.Clone(component), func(n *graph.Node) bool {
		return !slices.ContainsFunc(users[n], func(user *graph.Node) bool { return s.members[user] == nil })
	})
	for _, n := range slices.Concat(draws, wanted) {
		if err := s.scheduleAll(n); err != nil {
			return nil, err
		}
	}
	for _, n := range wanted {
		s.results = append(s.results, scanResult{n, s.members[n]})
	}
	return s.scan, nil
}

func (s *scheduler) reserve(n int) int32 {
	s.registers += n
	return int32(s.registers - n)
}

func (s *scheduler) register(e analysis.Element) int32 {
	if registers := s.members[e.Node]; registers != nil {
		return registers[e.At]
	}
	return s.imported[e.Node] + int32(e.At)
}

// scheduleAll searches depth first with a stack of its own, since a chain may be millions of elements long.
func (s *scheduler) scheduleAll(n *graph.Node) error {
	var path, needs []analysis.Element
	var operands []int32
	for i := range n.Size {
		if s.members[n][i] == unscheduled {
			path = append(path, analysis.Element{Node: n, At: i})
		}
		for len(path) > 0 {
			top := path[len(path)-1]
			s.members[top.Node][top.At] = waiting
			needs, operands = top.Operands(needs[:0], s.reads[top.Node]), operands[:0]
			for _, need := range needs {
				register := s.register(need)
				if register == waiting {
					return &CycleError{Path: path[slices.Index(path, need):]}
				}
				if register == unscheduled {
					path = append(path, need)
					break
				}
				operands = append(operands, register)
			}
			if len(operands) == len(needs) {
				s.emit(top, operands)
				path = path[:len(path)-1]
			}
		}
	}
	return nil
}

func (s *scheduler) emit(e analysis.Element, operands []int32) {
	n, registers := e.Node, s.members[e.Node]
	arithmetic := func(code opcode, a, b int32) int32 {
		s.code = append(s.code, instruction{code, s.reserve(1), a, b})
		return int32(s.registers - 1)
	}
	switch {
	case n.Kind == graph.KindRef || n.Kind == graph.KindGather || n.Kind == graph.KindConcat:
		registers[e.At] = operands[0]
	case n.Kind == graph.KindSumRows:
		registers[e.At] = operands[0]
		for _, next := range operands[1:] {
			registers[e.At] = arithmetic(add, registers[e.At], next)
		}
	case n.Op == ops.Add:
		registers[e.At] = arithmetic(add, operands[0], operands[1])
	case n.Op == ops.Sub:
		registers[e.At] = arithmetic(subtract, operands[0], operands[1])
	case n.Op == ops.Mul || n.Op == ops.Square:
		registers[e.At] = arithmetic(multiply, operands[0], operands[len(operands)-1])
	default:
		s.emitCall(e, operands)
	}
}

func (s *scheduler) emitCall(e analysis.Element, operands []int32) {
	n, width := e.Node, analysis.ItemSize(e.Node)
	callee := slices.Index(s.callees, n)
	if callee < 0 {
		callee, s.callees = len(s.callees), append(s.callees, n)
	}
	first := s.reserve(width)
	s.code = append(s.code, instruction{call, first, int32(callee), int32(len(s.operands))})
	s.operands = append(s.operands, operands...)
	copy(s.members[n][e.At/width*width:], graph.Range(int(first), width))
}
