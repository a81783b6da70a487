package parser

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file words the errors for habits from R, Stan, JAGS, Python and word processors.

const (
	hintComment = `a comment begins with "#"`
	hintBlocks  = `mcl has no Stan or JAGS blocks: write the statements alone, in any order, and read data with data "file.csv"`
)

// foreignSymbols would otherwise scan as a run of valid symbols.
var foreignSymbols = [...]struct{ spelling, hint string }{
	{"%*%", `the matrix product is "@"`},
	{"%/%", "for whole-number division, write floor(a / b)"},
	{"%in%", `compare with "==", and join the comparisons with "or"`},
	{"%%", `the remainder is "%"`},
	{"**", `a power is written with "^"`},
	{"//", hintComment},
	{"/*", hintComment},
	{"&&", `write "and"`},
	{"||", `write "or"`},
	{".*", `"*" already works element by element`},
	{"./", `"/" already works element by element`},
	{".^", `"^" already works element by element`},
	{"===", `write "=="`},
	{"=>", `write ">=" to compare, or "->" for a function`},
	{"=<", `write "<="`},
	{"<>", `write "!="`},
	{"~=", `write "!="`},
	{":=", `define a name with "="`},
	{"+=", `a name is defined only once; to add to the log likelihood, write "factor" and the amount`},
	{"-=", "a name is defined only once, so give the new value a new name"},
	{"*=", "a name is defined only once, so give the new value a new name"},
}

// foreignSymbol explains the operator of another language that text begins with, if there is one.
func foreignSymbol(text string) (message, hint string) {
	for i := range foreignSymbols {
		if s := &foreignSymbols[i]; s.spelling[0] == text[0] && strings.HasPrefix(text, s.spelling) {
			return quote(s.spelling) + " is not part of mcl", s.hint
		}
	}
	return "", ""
}

// foreignCharacter explains the first character of text, which can begin no lexeme.
func foreignCharacter(text string) (message, hint string) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case r == 0 || r == utf8.RuneError && size == 1:
		return "the script is not UTF-8 text", "save it as plain text in the UTF-8 encoding"
	case !unicode.IsGraphic(r):
		return fmt.Sprintf("there is an invisible character here (%U)", r), "delete it"
	case strings.ContainsRune("“”„‘’«»", r):
		return fmt.Sprintf("%c is a curly quote", r), `text goes in straight double quotes, as in "radon.csv"`
	}
	return quote(text[:size]) + " is not part of mcl", characterHint(r)
}

func characterHint(r rune) string {
	switch r {
	case '&':
		return `write "and"`
	case '|':
		return `write "or"; a density is written logpdf(normal(mu, sigma), y)`
	case '!':
		return `write "not"; a factorial is exp(lgamma(n + 1))`
	case '\'':
		return "text goes in double quotes, and a matrix is turned with transpose(X)"
	case '$':
		return "read a column or a field with a dot, as in d.height"
	case '?':
		return `a choice is written "if condition then a else b"`
	case '\\':
		return `a line goes on by itself after an operator or inside ( ) and [ ]; a function is written x -> x^2`
	case '−', '–', '—':
		return `write a plain minus sign, "-"`
	case '×', '·', '⋅':
		return `write "*"`
	case '÷':
		return `write "/"`
	case '≤':
		return `write "<="`
	case '≥':
		return `write ">="`
	case '≠':
		return `write "!="`
	case '∼', '˜', '～':
		return `write a plain "~"`
	case '→':
		return `write "->"`
	case '²', '³':
		return `a power is written with "^"`
	case '∞':
		return `write "inf"`
	}
	return "remove it, or put the name that holds it in backticks"
}

// foreignStatement gives a hint for a statement that failed to parse, from its first two words.
func foreignStatement(first, second string) string {
	switch first {
	case "model", "data", "parameters", "functions":
		if second == "{" {
			return hintBlocks
		}
	case "transformed", "generated":
		if second == "data" || second == "parameters" || second == "quantities" {
			return hintBlocks
		}
	case "real", "int", "vector", "row_vector", "matrix", "array", "simplex", "var", "let":
		if second != "=" && second != "~" && second != "(" {
			return `names need no declaration: define one with "=" or "~", and bound it with lower= and upper= in its distribution`
		}
	case "while", "repeat":
		return `the only loop is "for i in 1:n { … }"`
	case "def", "function", "return":
		return "a function is written f(x, y) = expression"
	}
	return ""
}

// quote shows a piece of the source in a message.
func quote(spelling string) string { return strconv.Quote(abridge(spelling)) }

func abridge(spelling string) string {
	const longest = 40
	count := 0
	for i := range spelling {
		if count++; count > longest {
			return spelling[:i] + "…"
		}
	}
	return spelling
}
