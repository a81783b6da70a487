package parser

import (
	"errors"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar is built by reflection in every process, so it has few rules and captures only structure.
// Each alternative that is tried allocates, so the commonest comes first.
// The Offset of a rule's Pos is the index of its first token, from which lowering reads the words.
// That of its EndPos is the index of the token after its last.
type (
	script struct {
		Statements []*statement `parser:"(@@ | End)*"`
	}

	statement struct {
		Pos, EndPos lexer.Position
		Parts       []*expression `parser:"( @@ (('=' | '~') @@)? | ('observe' | 'factor') @@ | ('data' | 'import') Atom | ('for' Atom 'in' @@ | 'model' Atom)"`
		Body        []*statement  `parser:"'{' @@* '}' ) End"`
	}

	// An expression is flat: each term but the first follows its operator.
	expression struct {
		Pos, EndPos lexer.Position
		Terms       []*term `parser:"Label? @@ (Operator @@)*"`
	}

	term struct {
		Pos, EndPos lexer.Position
		Parts       []*expression `parser:"Prefix* ( Atom | '(' @@ ')' | '[' @@ (',' @@)* ']' | 'if' @@ 'then' @@ 'else' @@ | Lambda @@ )"`
		Suffixes    []*suffix     `parser:"@@*"`
	}

	suffix struct {
		Pos, EndPos lexer.Position
		Items       []*expression `parser:"'(' (@@ (',' @@)*)? ')' | '[' @@ (',' @@)* ']' | Field"`
	}
)

// grammar never goes back over a token that it has taken. So parsing takes linear time, and stops
// exactly at the first token that is wrong.
var grammar = sync.OnceValue(buildGrammar)

func buildGrammar() *participle.Parser[script] {
	return participle.MustBuild[script](participle.Lexer(terminals{
		"Atom":     lexer.TokenType(kindName),
		"End":      lexer.TokenType(kindEnd),
		"Field":    lexer.TokenType(kindField),
		"Label":    lexer.TokenType(kindLabel),
		"Lambda":   lexer.TokenType(kindLambda),
		"Operator": lexer.TokenType(kindOperator),
		"Prefix":   lexer.TokenType(kindPrefix),
	}), participle.UseLookahead(0))
}

// terminals tells participle the names of the kinds of token.
type terminals map[string]lexer.TokenType

func (t terminals) Symbols() map[string]lexer.TokenType { return t }

// Lex is not used: errors and lowering need the stream, so parse makes it and hands over a tokenReader.
func (terminals) Lex(string, io.Reader) (lexer.Lexer, error) { return nil, errors.ErrUnsupported }

// tokenReader feeds a stream to participle.
type tokenReader struct {
	stream *stream
	next   int
}

func (r *tokenReader) Next() (lexer.Token, error) {
	t := lexer.Token{Type: lexer.EOF, Pos: lexer.Position{Offset: r.next}}
	if r.next == len(r.stream.tokens) {
		return t, nil
	}
	k := r.stream.kind(r.next)
	switch k {
	case kindSymbol:
		t.Value = r.stream.word(r.next) // only these have a value, so a name never matches a keyword
	case kindNumber, kindText, kindNumbers, kindAll:
		k = kindName // layout has seen to it that the right kind of atom follows a keyword
	}
	t.Type = lexer.TokenType(k)
	r.next++
	return t, nil
}
