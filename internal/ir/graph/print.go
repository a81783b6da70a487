package graph

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/mcl-lang/mcl/internal/ir/dist"
)

// Printer writes graphs as text, one line for each node after those of its arguments, as in
//
//	%1[8] = gather(theta, [0 0 1 1 2 2 3 3])
//
// Nodes are numbered in that order, so equal graphs give equal text. Constants are written where they are
// used, and positions count from 0. The zero value is ready to use.
type Printer struct {
	text     strings.Builder
	names    map[*Node]string
	uses     map[string]int
	numbered int
}

// String is all that has been printed.
func (p *Printer) String() string { return p.text.String() }

// Linef prints a line of the caller's own.
func (p *Printer) Linef(format string, args ...any) { fmt.Fprintf(&p.text, format+"\n", args...) }

// Name names a node that has no name yet, which is then never defined. A name that is taken gets a suffix: mu#2.
func (p *Printer) Name(n *Node, name string) {
	if p.names == nil {
		p.names, p.uses = map[*Node]string{}, map[string]int{}
	}
	if p.names[n] != "" {
		return
	}
	if p.uses[name]++; p.uses[name] > 1 {
		name += fmt.Sprint("#", p.uses[name])
	}
	p.names[n] = name
}

// Operand prints the nodes that n needs and that have not been printed, and returns the text that stands for n.
func (p *Printer) Operand(n *Node) string {
	if n.IsConst() {
		return Abbreviate(n.Values)
	}
	if p.names[n] != "" {
		return p.names[n]
	}
	// All are numbered before any is defined, since a recurrence mentions nodes that come later.
	var fresh []*Node
	Walk(func(n *Node) {
		if !n.IsConst() && p.names[n] == "" {
			p.numbered++
			p.Name(n, fmt.Sprint("%", p.numbered))
			fresh = append(fresh, n)
		}
	}, n)
	for _, n := range fresh {
		p.Linef("  %s = %s", p.Sized(n), p.operation(n))
	}
	return p.names[n]
}

// Sized is the Operand of a node that is not a constant, with its size unless that is 1.
func (p *Printer) Sized(n *Node) string {
	if n.Size == 1 || n.IsConst() {
		return p.Operand(n)
	}
	return fmt.Sprintf("%s[%d]", p.Operand(n), n.Size)
}

// Family writes a distribution with the names of its parameters, which tell its parameterisations apart.
func (p *Printer) Family(family *dist.Family, params []*Node) string {
	args := p.operands(params)
	for i := range min(len(args), len(family.Params)) {
		args[i] = family.Params[i].Name + "=" + args[i]
	}
	return call(family.Name, args...)
}

func (p *Printer) operands(nodes []*Node) []string {
	texts := make([]string, len(nodes))
	for i, n := range nodes {
		texts[i] = p.Operand(n)
	}
	return texts
}

func (p *Printer) operation(n *Node) string {
	args := p.operands(n.Args)
	switch n.Kind {
	case KindMap:
		if len(args) == 2 && !strings.ContainsFunc(n.Op.Name, unicode.IsLetter) {
			return args[0] + " " + n.Op.Name + " " + args[1]
		}
		return call(n.Op.Name, args...)
	case KindGather:
		args = append(args, Abbreviate(n.Index))
	case KindPick:
		args = append(args, fmt.Sprintf("base=%s, stride=%d, extent=%d", Abbreviate(n.Index), n.Stride, n.Extent))
	case KindApply:
		return call(n.Array.Name, append(args, fmt.Sprintf("shapes=%v, batch=%d", n.Shapes, n.Batch))...)
	case KindTotal:
		if args = []string{args[0] + " ~ " + p.Family(n.Family, n.Args[1:])}; n.Values != nil {
			args = append(args, "weights="+Abbreviate(n.Values))
		}
	case KindLinear:
		sum := Abbreviate(n.Linear.Offset)
		for _, term := range n.Linear.Terms {
			sum += fmt.Sprintf(" + %s * %s", Abbreviate(term.Coef), call("gather", args[term.Arg], Abbreviate(term.Index)))
		}
		args = []string{sum}
	case KindDraw:
		if family := cmp.Or(n.Sampler.Family, n.Sampler.Joint); family != nil {
			args = []string{p.Family(family, n.Args)}
		}
		args = append(args, fmt.Sprintf("stream=%q", n.Sampler.Name))
	default:
	}
	return call(n.Kind.String(), args...)
}

func call(name string, args ...string) string { return name + "(" + strings.Join(args, ", ") + ")" }

// Abbreviate writes values to six digits, and a long list as its ends and its length.
func Abbreviate[T float64 | int32](values []T) string {
	const longest, head = 8, 4
	if n := len(values); n > longest {
		return fmt.Sprintf("%s … %s; %d values]", strings.TrimSuffix(Abbreviate(values[:head]), "]"), Abbreviate(values[n-1:]), n)
	}
	texts := make([]string, len(values))
	for i, v := range values {
		if texts[i] = fmt.Sprintf("%.6g", float64(v)); float64(v) == float64(int32(v)) {
			texts[i] = fmt.Sprint(int32(v))
		}
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return "[" + strings.Join(texts, " ") + "]"
}

var kindNames = map[Kind]string{
	KindConst: "const", KindLeaf: "leaf", KindRef: "ref", KindMap: "map", KindGather: "gather", KindConcat: "concat",
	KindPick: "pick", KindSumRows: "sum_rows", KindApply: "apply", KindTotal: "total", KindLinear: "linear", KindDraw: "draw",
}

func (k Kind) String() string { return cmp.Or(kindNames[k], "unknown") }
