package parser

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/lang/ast"
)

func tooDeep(pos ast.Pos, bounds *limits.Set) *diag.Error {
	err := bounds.Refuse(limits.Nesting, "this is nested too deeply")
	return diag.Place(pos, err.Hintf("give the inner parts names of their own, or %s", err.Hint))
}

// fault is a token that the grammar could not take, and what was unfinished when it came.
type fault struct {
	*stream
	token     int
	statement int // its statement's first token
	bracket   int // the innermost open bracket, or -1
	pending   int // the innermost bracket, "if", "then" or "for" that awaits its partner, or -1
}

// explain words the grammar's failure at token t for the user.
func (s *stream) explain(t int, cause error) *diag.Error {
	t = min(t, len(s.tokens)-1)
	var unexpected *participle.UnexpectedTokenError
	if !errors.As(cause, &unexpected) {
		return diag.Errorf(s.at(t), "this list is longer than the limit of %d items or statements", participle.MaxIterations).
			Hintf(`use a loop, or read the values with data "file.csv"`)
	}
	f := s.faultAt(t)
	err := f.describe()
	if hint := foreignStatement(s.word(f.statement), s.word(f.statement+1)); hint != "" && s.kind(f.statement) == kindName && !err.Incomplete {
		err.Hint = hint
	}
	return err
}

func (s *stream) faultAt(t int) fault {
	f := fault{stream: s, token: t, bracket: -1, pending: -1}
	var open []int
	for i := range t {
		if s.startsStatement(i + 1) {
			f.statement = i + 1
		}
		if s.kind(i) != kindSymbol {
			continue
		}
		switch s.word(i) {
		case "(", "[", "if", "for", "model":
			open = append(open, i)
		case "then", "{":
			open[len(open)-1] = i
		case ")", "]", "}", "else":
			open = open[:len(open)-1]
		}
	}
	for _, i := range open {
		if f.pending = i; s.is(i, "(") || s.is(i, "[") || s.is(i, "{") {
			f.bracket = i
		}
	}
	return f
}

func (f fault) describe() *diag.Error {
	t := f.token
	switch {
	case f.kind(t) == kindInvalid:
		return f.err
	case f.bracket >= 0 && f.atEOF(), f.ranPastLine():
		return f.unclosed()
	case f.is(t-2, "for") && !f.is(t, "in"):
		return f.expected(`"in"`).Hintf("a loop is written for i in 1:n { … }")
	case f.is(t-1, "}"), f.is(t-2, "data"), f.is(t-2, "import"):
		return f.expected("the end of the statement").Hintf(`begin the next one on a new line, or after ";"`)
	case f.endsOperand(t - 1):
		return f.afterOperand()
	}
	err := f.expected("a value").Hintf("%s", f.operandHint())
	err.Incomplete = f.atEOF() && f.continuesLine(t-1)
	return err
}

func (f fault) atEOF() bool { return f.lexemes[f.tokens[f.token].first].kind == kindEOF }

// ranPastLine reports whether a bracket that is never closed has swallowed the next statement.
func (f fault) ranPastLine() bool {
	if f.bracket < 0 || f.is(f.bracket, "{") {
		return false
	}
	moved := f.at(f.token).Line > f.at(f.bracket).Line || f.is(f.token, ";")
	return moved && f.lexemes[f.closer(int(f.tokens[f.bracket].first))].kind == kindEOF
}

func (f fault) unclosed() *diag.Error {
	bracket := f.word(f.bracket)
	err := diag.Errorf(f.at(f.bracket), "this %q is never closed", bracket).Hintf("add the %q that it needs", closing(bracket))
	err.Incomplete = f.atEOF()
	return err
}

func (f fault) expected(what string) *diag.Error {
	t := f.token
	pos, found := f.at(t), quote(f.word(t))
	switch k := f.lexemes[f.tokens[t].first].kind; k {
	case kindText:
		found = "the text " + abridge(f.word(t))
	case kindEOF, kindNewline:
		// Point just past the last thing written, and not at a comment or a later blank line.
		last := int(f.tokens[t-1].last)
		pos, found = f.position(last), "the end of the line"
		pos.Column += utf8.RuneCountInString(f.spelling(last))
	}
	return diag.Errorf(pos, "expected %s, but found %s", what, found)
}

// afterOperand explains a token that neither goes on with an expression nor rightly ends it.
func (f fault) afterOperand() *diag.Error {
	var err *diag.Error
	switch f.word(f.pending) {
	case "if":
		err = f.expected(`"then"`).Hintf(`a choice is written "if condition then a else b"`)
	case "then":
		err = f.expected(`"else"`).Hintf(`"if" gives a value, so it needs both branches: if condition then a else b`)
	case "for":
		err = f.expected(`"{"`).Hintf("the body of a loop goes in braces: for i in 1:n { … }")
	case "(", "[":
		what := fmt.Sprintf("%q", closing(f.word(f.pending)))
		if f.is(f.pending, "[") || f.endsOperand(f.pending-1) {
			what = `"," or ` + what
		}
		err = f.expected(what).Hintf("a comma, an operator or a closing bracket may be missing before it")
	default:
		err = f.expected("an operator or the end of the statement").
			Hintf(`write "*" to multiply, or begin a new statement on a new line or after ";"`)
	}
	err.Incomplete = f.atEOF()
	if hint := f.strayHint(); hint != "" {
		err.Hint = hint
	}
	return err
}

// strayHint recognises the usual reasons for a stray token after an operand.
func (f fault) strayHint() string {
	t := f.token
	switch f.word(t) {
	case "=":
		if f.pending == f.bracket && !f.is(f.bracket, "(") && !f.is(f.bracket, "[") && !f.is(f.statement, "observe") {
			return `to compare two values, write "=="; each definition needs a statement of its own`
		}
		return `to compare two values, write "=="`
	case "~":
		return `"~" makes a statement of its own, as in x ~ normal(0, 1)`
	case "->":
		return "a function's parameters are plain names, as in (x, y) -> x + y"
	case ".":
		return "a name must follow the dot, as in d.height"
	case ",":
		if f.pending == f.bracket {
			return "several values go in square brackets, as in [1, 2], and a decimal has a point, as in 1.5"
		}
	case ";":
		if f.is(f.pending, "[") {
			return "a matrix is written by rows, as in [[1, 2], [3, 4]]"
		}
	case "then", "else":
		if !f.is(f.pending, "if") && !f.is(f.pending, "then") {
			return fmt.Sprintf(`this %q belongs to no "if"`, f.word(t))
		}
	case "T", "I":
		if next := f.word(t + 1); next == "(" || next == "[" {
			return "truncate with lower= and upper=, as in normal(0, 1, lower = 0)"
		}
	}
	return f.habitHint()
}

// habitHint recognises a keyword that is used as in another language.
func (f fault) habitHint() string {
	for i := f.statement; i < f.token; i++ {
		if f.word(i) == "function" && f.is(i+1, "(") || f.word(i) == "lambda" && i == f.token-1 && f.word(i+2) == ":" {
			return "a function is written f(x) = x^2, or x -> x^2"
		}
	}
	if f.token == f.statement+1 {
		switch word := f.word(f.statement); word {
		case "data", "import":
			return fmt.Sprintf(`the file's name goes in double quotes: %s "file"`, word)
		case "model":
			return "a named model is written model name { … }"
		case "for":
			return "a loop is written for i in 1:n { … }"
		}
	}
	return ""
}

// operandHint says what to do about a token that cannot begin a value.
func (f fault) operandHint() string {
	t, word := f.token, f.word(f.token)
	inIndex := f.is(f.bracket, "[") && f.endsOperand(f.bracket-1)
	switch {
	case isReserved(word) && (f.is(t+1, "=") || f.is(t+1, "~")), isReserved(f.word(t-1)) && (word == "=" || word == "~"):
		return "if, then, else, and, or and not are reserved; to use one as a name, put it in backticks"
	case f.startsStatement(t) && (f.kind(t) == kindOperator || f.kind(t) == kindField || word == "=" || word == "~"):
		return "to go on from the line before, end that line with the operator, or put the whole expression in parentheses"
	case inIndex && (f.word(t-1) == ":" || word == ":"):
		return `a range needs both ends, as in x[2:n]; ":" alone takes a whole axis`
	case inIndex && (f.is(t-1, "[") || f.is(t-1, ",")):
		return `write ":" to take a whole axis, as in X[i, :]`
	case word == "{":
		return `braces follow only "for" and "model"; an array is written [1, 2]`
	case f.is(t-1, "observe"), f.is(t-1, "factor"):
		return fmt.Sprintf("%q is a keyword at the start of a statement; to use it as a name here, put it in backticks", f.word(t-1))
	case f.startsStatement(t):
		return "a statement is a definition, such as x = 1 or x ~ normal(0, 1), or a value to print"
	}
	return fmt.Sprintf("write a number, a name or an expression after %s", quote(f.spelling(int(f.tokens[t-1].last))))
}
