package parser

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"
)

// In each script, ‸ marks where the error is reported. Parts of its message and of its hint follow.
var errorCases = [][3]string{
	{"x = 1 +‸ # more", "expected a value, but found the end of the line", `after "+"`},
	{"x = ‸* 2", `expected a value, but found "*"`, `after "="`},
	{"x = a\n‸+ b", `found "+"`, "end that line with the operator"},
	{"x = 2 ‸y", "expected an operator", `"*" to multiply`},
	{"f(a ‸b)", `expected "," or ")"`, "comma"},
	{"x = (a‸, b)", `expected ")"`, "square brackets"},
	{"y ~ normal‸(0, 1\nz = 2", `"(" is never closed`, `")"`},
	{"model m ‸{ x = 1\n", `"{" is never closed`, `"}"`},
	{"x = [a, b‸)", `expected "]"`, "line 1, column 5"},
	{"x = 1‸)", "no opening bracket", "remove it"},
	{"x = [1, 2‸; 3, 4]", `found ";"`, "by rows"},
	{"x[2:‸]", "expected a value", "both ends"},
	{"x[‸, 1]", "expected a value", "whole axis"},
	{"x = ‸{1}", "expected a value", "braces"},
	{"if a ‸b", `expected "then"`, "if condition then"},
	{"x = if a then b‸; 1", `expected "else"`, "both branches"},
	{"x = a ‸else b", "expected an operator", `belongs to no "if"`},
	{"‸then = 1", "expected a value", "reserved"},
	{"for i ‸= 1:3 {}", `expected "in"`, "for i in"},
	{"for i in 1:3 ‸x = 1", `expected "{"`, "braces"},
	{"for ‸(i in 1:3) {}", "no parentheses", "for i in"},
	{"for i in a {} ‸x", "end of the statement", "new line"},
	{"data ‸radon.csv", "expected an operator", "double quotes"},
	{"observe x ‸= 1", `found "="`, `"=="`},
	{"a = b ‸~ c", `found "~"`, "statement of its own"},
	{"0 < x ‸< 1", "cannot be chained", `"and"`},
	{"‸log(y) ~ d", "only a name", "z = log(y)"},
	{"‸tau.y = 1", "only a name", "backticks"},
	{"‸x[1][2] = 1", "only a name", "x[i, j]"},
	{"logit(‸p[i]) = 1", "plain name", "inv_logit"},
	{"f(‸x = 1) = x", "default value", "only its name"},
	{"f(x, ‸x) = x", "two parameters", "own name"},
	{"g = (x, ‸x) -> x", "two parameters", "own name"},
	{"x = ‸1e999", "too large", "inf"},
	{"x = ‸1.2.3", "not a number", "decimal point"},
	{"x = ‸2y", "neither a number nor a name", "2 * y"},
	{`x = ‸"abc`, "no closing quote", "same line"},
	{`data "C:‸\data"`, "no known escape", "/ in a path"},
	{"‸`a = 1", "no closing backtick", "same line"},
	{"‸`` = 1", "no name", "Sepal"},
	{"data ‸“a”", "curly quote", "straight"},
	{"μ = ‸−1", "not part of mcl", "minus"},
	{"x‸\u200b = 1", "invisible", "delete"},
	{"x = ‸\xff", "not UTF-8", "encoding"},
	{"x ‸<- 1", `"<-"`, `"="`},
	{"X ‸%*% b", `"%*%"`, `"@"`},
	{"d‸$x", `"$"`, "dot"},
	{"target ‸+= 1", `"+="`, "factor"},
	{"parameters ‸{ real x; }", `found "{"`, "no Stan or JAGS blocks"},
	{"real ‸x", `found "x"`, "no declaration"},
	{"x ~ normal(0, 1) ‸T[0, ]", `found "T"`, "lower="},
	{"f = function(x) ‸x", `found "x"`, "f(x) ="},
}

func TestErrorsGivePlaceCauseAndHint(t *testing.T) {
	for _, c := range errorCases {
		before, after, _ := strings.Cut(c[0], "‸")
		line, column := 1+strings.Count(before, "\n"), 1+utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:])
		_, err := parseText(before + after)
		if err == nil || err.Pos.Line != line || err.Pos.Column != column || !strings.Contains(err.Message, c[1]) || !strings.Contains(err.Hint, c[2]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
}

func TestIncompleteMeansMoreInputCouldMendIt(t *testing.T) {
	for text, want := range map[string]bool{
		"x =": true, "x ~ f(1,": true, "[1, 2": true, "for i in a {\n x = 1": true, "for i in a": true, "if a then b": true,
		"x ->": true, "a and": true, "x = )": false, `"abc`: false, "f(a b": false, "x = ;": false,
	} {
		if _, err := parseText(text); err == nil || err.Incomplete != want {
			t.Errorf("%q: got %v, want Incomplete = %t", text, err, want)
		}
	}
}

func TestNestingIsCapped(t *testing.T) {
	for _, c := range [][2]string{
		{"(", ")"}, {"[", "]"}, {"f(", ")"}, {"-", ""}, {"not ", ""}, {"2^", ""}, {"x -> ", ""}, {"if a then b else ", ""}, {"for i in a {", "}"},
	} {
		nest := func(n int) string { return strings.Repeat(c[0], n) + "x" + strings.Repeat(c[1], n) }
		if _, err := parseText(nest(500)); err != nil {
			t.Errorf("%q within the limit: %v", c[0], err)
		}
		if _, err := parseText(nest(2000)); err == nil || !strings.Contains(err.Message, "limit nesting=1000") {
			t.Errorf("%q beyond the limit: got %v", c[0], err)
		}
	}
	if _, err := parseText("x" + strings.Repeat("+x", 20_001)); err == nil || !strings.Contains(err.Message, "limit depth=20000") {
		t.Errorf("a long sum: got %v", err)
	}
}

func TestEveryFailureHasAPlaceAndAHint(t *testing.T) {
	words := append(strings.Fields(`x f 1 "a" ( ) [ ] { } , ; : . = ~ -> - + ^ < not and if then else for in model data observe factor #`), "\n")
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		text := []rune(grammarCases[random.IntN(len(grammarCases))][0])
		for range 1 + random.IntN(3) {
			at := random.IntN(len(text) + 1)
			text = []rune(string(text[:at]) + " " + words[random.IntN(len(words))] + " " + string(text[min(len(text), at+random.IntN(30)):]))
		}
		file, err := parseText(string(text))
		if file != nil {
			continue
		}
		for _, err := range append(err.Others(), err) {
			if err.Pos.Line < 1 || err.Hint == "" || strings.Contains(err.Message, "limit") {
				t.Fatalf("%q: got %v", string(text), err)
			}
		}
	}
}
