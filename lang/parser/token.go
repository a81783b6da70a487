package parser

import (
	"unicode/utf8"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

type kind uint8

// The scanner makes these kinds.
const (
	kindEOF     kind = iota
	kindInvalid      // where scanning or layout gave up
	kindComment
	kindNewline
	kindName
	kindNumber
	kindText
	kindSymbol // punctuation, and in a token a keyword too
)

// The layout pass adds these.
const (
	kindEnd      kind = kindSymbol + 1 + iota // of a statement
	kindOperator                              // between two operands
	kindPrefix                                // - + not
	kindLambda                                // `x ->` or `(x, y) ->`
	kindLabel                                 // `name =` among arguments
	kindField                                 // `.name`
	kindAll                                   // a bare `:` among indexes
	kindNumbers                               // a whole array of plain numbers
)

// lexeme is a piece of the source. It holds no pointers, so that long scripts cost the collector nothing.
type lexeme struct {
	kind         kind
	start, end   int32
	line, column int32
}

// scanned is a source cut into lexemes. The last is of kindEOF, or of kindInvalid with the reason in err.
type scanned struct {
	source  *ast.Source
	lexemes []lexeme
	err     *diag.Error
}

// token is what the grammar sees: the lexemes from first to last, in the role that their context gives them.
type token struct {
	kind        kind
	first, last int32
}

// stream is the tokens of a source. The last is of kindEnd, or of kindInvalid with the reason in err.
type stream struct {
	scanned
	tokens []token
}

// spelling is lexeme i as written.
func (s *scanned) spelling(i int) string {
	return s.source.Text[s.lexemes[i].start:s.lexemes[i].end]
}

// name is lexeme i without any backticks.
func (s *scanned) name(i int) string {
	name := s.spelling(i)
	if name[0] == '`' {
		return name[1 : len(name)-1]
	}
	return name
}

func (s *scanned) position(i int) ast.Pos {
	return ast.Pos{Source: s.source, Line: int(s.lexemes[i].line), Column: int(s.lexemes[i].column)}
}

// ending is the place just past lexeme i, which lies on one line.
func (s *scanned) ending(i int) ast.Ending {
	return ast.Ending{EndLine: s.lexemes[i].line, EndColumn: s.lexemes[i].column + int32(utf8.RuneCountInString(s.spelling(i)))}
}

// endBefore is the place just past the token before t.
func (s *stream) endBefore(t int) ast.Ending { return s.ending(int(s.tokens[t-1].last)) }

// after is the lexeme that follows i. The last one follows itself.
func (s *scanned) after(i int) int { return min(i+1, len(s.lexemes)-1) }

// afterBreaks is the lexeme that follows i, past comments and line ends.
func (s *scanned) afterBreaks(i int) int {
	i = s.after(i)
	for s.lexemes[i].kind == kindComment || s.lexemes[i].kind == kindNewline {
		i++
	}
	return i
}

// isName reports whether lexeme i is a name and not a reserved word.
func (s *scanned) isName(i int) bool {
	return s.lexemes[i].kind == kindName && !isReserved(s.spelling(i))
}

// closer is the lexeme that balances the bracket at i, or the last lexeme if none does.
func (s *scanned) closer(i int) int {
	for depth := 0; i < len(s.lexemes)-1; i++ {
		switch s.spelling(i) {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return i
}

// word is the first lexeme of token t as written, or nothing if there is no such token.
func (s *stream) word(t int) string {
	if t < 0 || t >= len(s.tokens) {
		return ""
	}
	return s.spelling(int(s.tokens[t].first))
}

// is reports whether token t is the given punctuation or keyword.
func (s *stream) is(t int, symbol string) bool {
	return s.kind(t) == kindSymbol && s.word(t) == symbol
}

// kind is that of token t. A source begins as though a statement had just ended.
func (s *stream) kind(t int) kind {
	if t < 0 || t >= len(s.tokens) {
		return kindEnd
	}
	return s.tokens[t].kind
}

// at is the position of token t.
func (s *stream) at(t int) ast.Pos { return s.position(int(s.tokens[t].first)) }

// endsOperand reports whether token t can be the last of an operand.
func (s *stream) endsOperand(t int) bool {
	switch s.kind(t) {
	case kindName, kindNumber, kindText, kindField, kindNumbers, kindAll:
		return true
	}
	return s.is(t, ")") || s.is(t, "]")
}

// startsStatement reports whether token t is, or would be, the first of a statement.
func (s *stream) startsStatement(t int) bool { return s.kind(t-1) == kindEnd || s.is(t-1, "{") }

func isReserved(word string) bool {
	switch word {
	case "if", "then", "else", "and", "or", "not":
		return true
	}
	return false
}

func closing(bracket string) string {
	switch bracket {
	case "(":
		return ")"
	case "[":
		return "]"
	}
	return "}"
}
