package parser

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

func TestEverySyntaxErrorIsFoundOnce(t *testing.T) {
	for text, want := range map[string]string{
		"a = 1 2\nb = 3\nc = * 4\n":                              "1:7 3:5",
		"a = ; b = ); c = 1":                                     "1:5 1:11",
		"y ~ normal(mu, 1\nmu ~ normal(0 10)\n":                  "1:11 2:15",
		"x <- 1\r\ny = \"open\r\nz = 2$\r\n":                     "1:3 2:5 3:6",
		"x = [1, 2 3,\n4, 5]\ny = f(1 2 +\n  3\n)\nz = 1 1":      "1:11 3:9 6:7",
		"for (i in 1:3) {\n  a[i] = 1 1\n  b[i] = 2\n}\nc = ]\n": "1:5 2:12 5:5",
		"for i in 1:3 { a[i] = 1 1 }\nb = 1 1\n":                 "1:25 2:7",
		"model m {\n  a = 1 1 }\n}\nb = 1 1 # {\n":               "2:9 3:1 4:7",
		"for i in 1:3 {\n  a[i] ~ normal(0, 1)\n":                "1:14",
		"for (i in 1:3) {\n  a = 1\n":                            "1:5",
		"a = 1 1\nfor i in 1:3 {\n  b = 1\n":                     "1:7 2:14",
		"for i in 1:3 {\n  a = 1 1\n":                            "2:9",
		"é = \"ü\" 1; a < b < c":                                 "1:9 1:18",
	} {
		source := &ast.Source{Text: text}
		_, err := Parse(source)
		var places []string
		for _, each := range diag.All(err) {
			pos := diag.Place(ast.Pos{}, each).Pos
			if places = append(places, fmt.Sprintf("%d:%d", pos.Line, pos.Column)); pos.Source != source {
				t.Errorf("%q: an error is placed in another source", text)
			}
		}
		if got := strings.Join(places, " "); got != want {
			t.Errorf("%q has errors at %s, want %s", text, got, want)
		}
	}
}

func TestNodesKnowWhereTheyEnd(t *testing.T) {
	const text = `for i in 1:n { é[i, :] ~ f(-(a + b)^2, sd = m.s[1]) }; g = x -> if not x then "ü" else [1, -2, NA]  # note`
	file, err := Parse(&ast.Source{Text: text})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	note := func(n ast.Node) { got = append(got, string([]rune(text)[n.Position().Column-1:ast.End(n).Column-1])) }
	var expression func(e ast.Expr)
	expression = func(e ast.Expr) {
		note(e)
		for _, child := range resolve.Children(e) {
			expression(child)
		}
	}
	for _, stmt := range slices.Concat(file.Statements, resolve.Body(file.Statements[0])) {
		note(stmt)
		expressions, _ := resolve.Expressions(stmt)
		for _, e := range expressions {
			expression(e)
		}
	}
	// A binary operation has the position of its operator.
	want := `for i in 1:n { é[i, :] ~ f(-(a + b)^2, sd = m.s[1]) }|:n|1|n|` +
		`g = x -> if not x then "ü" else [1, -2, NA]|x -> if not x then "ü" else [1, -2, NA]|if not x then "ü" else [1, -2, NA]|not x|x|"ü"|[1, -2, NA]|1|-2|NA|` +
		`é[i, :] ~ f(-(a + b)^2, sd = m.s[1])|i|:|f(-(a + b)^2, sd = m.s[1])|f|-(a + b)^2|^2|+ b|a|b|2|m.s[1]|m.s|m|1`
	if strings.Join(got, "|") != want {
		t.Errorf("the nodes span\n%s, want\n%s", strings.Join(got, "|"), want)
	}
}
