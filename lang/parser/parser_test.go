package parser

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

// tree writes a node as nested lists, with the operator first.
func tree(node ast.Node) string {
	list := func(parts ...string) string {
		return "(" + strings.Join(strings.Fields(strings.Join(parts, " ")), " ") + ")"
	}
	switch n := node.(type) {
	case *ast.Assign:
		return list("=", n.Name, trees(n.Index), tree(n.Value))
	case *ast.Sample:
		return list("~", n.Name, trees(n.Index), tree(n.Dist))
	case *ast.Function:
		return list("function", n.Name, list(n.Params...), tree(n.Body))
	case *ast.For:
		return list("for", n.Name, tree(n.Values), trees(n.Body))
	case *ast.Model:
		return list("model", n.Name, trees(n.Body))
	case *ast.Observe:
		return list("observe", tree(n.Condition))
	case *ast.Factor:
		return list("factor", tree(n.Value))
	case *ast.Data:
		return list("data", n.Path)
	case *ast.Import:
		return list("import", n.Path)
	case *ast.Print:
		return tree(n.Value)
	case *ast.Number:
		return fmt.Sprint(n.Value)
	case *ast.Text:
		return strconv.Quote(n.Value)
	case *ast.Name:
		return n.Name
	case *ast.Array:
		return "[" + trees(n.Elements) + "]"
	case *ast.Unary:
		return list(n.Op, tree(n.Operand))
	case *ast.Binary:
		return list(n.Op, tree(n.Left), tree(n.Right))
	case *ast.If:
		return list("if", tree(n.Condition), tree(n.Then), tree(n.Else))
	case *ast.Lambda:
		return list("->", list(n.Params...), tree(n.Body))
	case *ast.Call:
		parts := []string{"call", tree(n.Function)}
		for _, arg := range n.Args {
			parts = append(parts, strings.TrimPrefix(arg.Name+"="+tree(arg.Value), "="))
		}
		return list(parts...)
	case *ast.Index:
		return list("index", tree(n.Array), trees(n.Index))
	case *ast.All:
		return "all"
	case *ast.Field:
		return list(".", tree(n.Value), n.Name)
	}
	return fmt.Sprintf("%T", node)
}

func trees[N ast.Node](nodes []N) string {
	parts := make([]string, len(nodes))
	for i, node := range nodes {
		parts[i] = tree(node)
	}
	return strings.Join(parts, " ")
}

func parseText(text string) (*ast.File, *diag.Error) {
	file, err := Parse(&ast.Source{Name: "test", Text: text})
	fault, _ := errors.AsType[*diag.Error](err)
	return file, fault
}

var grammarCases = [][2]string{
	{"", ""},
	{"\ufeff# a comment\r\n;;\n", ""},
	{"x = 1; y ~ normal(x, var = 2)", "(= x 1) (~ y (call normal x var=2))"},
	{"x[i, :] ~ d\rv[t] = 010", "(~ x i all d) (= v t 10)"},
	{"f(x, y) = x; g() = 1", "(function f (x y) x) (function g () 1)"},
	{"for i in 1:n { a = i\n for j in a {} }", "(for i (: 1 n) (= a i) (for j a))"},
	{"model m\n{\n x ~ d # why\n}\nm.with(B = 3).infer()", "(model m (~ x d)) (call (. (call (. m with) B=3) infer))"},
	{`data "a.csv"; import "b.mcl"`, "(data a.csv) (import b.mcl)"},
	{"observe a + b > 3; factor -x; factor (x)", "(observe (> (+ a b) 3)) (factor (- x)) (factor x)"},
	{"data = 1; model ~ d; factor[1] = 2; observe; import(x) = x; in = 2",
		"(= data 1) (~ model d) (= factor 1 2) observe (function import (x) x) (= in 2)"},
	{"μ₁ = `Sepal.Length` + d.`if`", "(= μ₁ (+ Sepal.Length (. d if)))"},
	{`"a\"\\\n\u00e9#"`, `"a\"\\\né#"`},
	{"[.5, 1., 1e-3, -2, NA,]; []; [[1, 2], [a, -2^2]]", "[0.5 1 0.001 -2 NA] [] [[1 2] [a (- (^ 2 2))]]"},

	{"1:n-1", "(: 1 (- n 1))"},
	{"-x^2; 2^-x; a^b^c", "(- (^ x 2)) (^ 2 (- x)) (^ a (^ b c))"},
	{"2^-x*3", "(* (^ 2 (- x)) 3)"},
	{"a - b - c / d / e", "(- (- a b) (/ (/ c d) e))"},
	{"-a * b % c @ d", "(@ (% (* (- a) b) c) d)"},
	{"a or not b == c and d", "(or a (and (not (== b c)) d))"},
	{"a < 1:3; (a < b) == c; y = x<-1", "(< a (: 1 3)) (== (< a b) c) (= y (< x (- 1)))"},
	{"x -> if x then 1 else if y then 2 else 3 + 4", "(-> (x) (if x 1 (if y 2 (+ 3 4))))"},
	{"f((a, b) -> a, () -> +1,)", "(call f (-> (a b) a) (-> () 1))"},
	{"-f(x)[1].se^2", "(- (^ (. (index (call f x) 1) se) 2))"},

	{"x =\n 1 + # more\n\n 2", "(= x (+ 1 2))"},
	{"f(a,\n b\n= [1\n,c])", "(call f a b=[1 c])"},
	{"if a then\n b\nelse\n c", "(if a b c)"},
	{"a\n-b\n(c)\n[d]", "a (- b) c [d]"},
}

func TestGrammar(t *testing.T) {
	for _, c := range grammarCases {
		if file, err := parseText(c[0]); err != nil {
			t.Errorf("%q: %v", c[0], err)
		} else if got := trees(file.Statements); got != c[1] {
			t.Errorf("%q\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestColumnsCountCharacters(t *testing.T) {
	file, _ := parseText("# first\r\nμ = σ + d.x")
	sum := file.Statements[0].(*ast.Assign).Value.(*ast.Binary)
	for want, pos := range map[int]ast.Pos{5: sum.Left.Position(), 7: sum.Pos, 11: sum.Right.(*ast.Field).NamePos} {
		if pos.Line != 2 || pos.Column != want {
			t.Errorf("got %d:%d, want 2:%d", pos.Line, pos.Column, want)
		}
	}
}

func TestParseExpr(t *testing.T) {
	if e, err := ParseExpr(&ast.Source{Text: "factor -1"}); err != nil || tree(e) != "(- factor 1)" {
		t.Errorf("got %s, %v", tree(e), err)
	}
	for text, want := range map[string]string{" ": "found nothing", "1; 2": "found a second", "a = 1": "found a definition"} {
		if _, err := ParseExpr(&ast.Source{Text: text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func longLiteral() string { return "x = [" + strings.Repeat("-1.25, ", 99_999) + "7]" }

func TestLongLiteralAllocatesInBulk(t *testing.T) {
	text := longLiteral()
	var file *ast.File
	if n := testing.AllocsPerRun(1, func() { file, _ = parseText(text) }); n > 500 {
		t.Errorf("%v allocations: the literal went through the grammar", n)
	}
	elements := file.Statements[0].(*ast.Assign).Value.(*ast.Array).Elements
	if len(elements) != 100_000 || trees(elements[99_998:]) != "-1.25 7" {
		t.Errorf("%d elements, ending in %s", len(elements), tree(elements[len(elements)-1]))
	}
}

func BenchmarkLongLiteral(b *testing.B) {
	text := longLiteral()
	for b.Loop() {
		_, _ = parseText(text)
	}
}

func BenchmarkBuildGrammar(b *testing.B) {
	for b.Loop() {
		buildGrammar()
	}
}

func BenchmarkSmallScript(b *testing.B) {
	for b.Loop() {
		_, _ = parseText(`data "radon.csv"
log_radon ~ normal(alpha[county] + beta * floor, sigma)
alpha[levels(county)] ~ normal(mu, tau)
mu ~ normal(0, B); beta ~ normal(0, 1)
tau ~ half_normal(1); sigma ~ half_normal(1)
B = 10
infer()`)
	}
}
