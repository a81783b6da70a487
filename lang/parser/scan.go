package parser

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

const byteOrderMark = "\ufeff"

type scanner struct {
	source       *ast.Source
	rest         string
	line, column int
}

// scan cuts a source into lexemes, up to the first that is not part of the language.
// It keeps comments and line ends, so the script can be written out again from them.
func scan(source *ast.Source) scanned {
	s := scanner{source: source, rest: strings.TrimPrefix(source.Text, byteOrderMark), line: 1, column: 1}
	lexemes := make([]lexeme, 0, min(len(s.rest)/3+2, 1<<20))
	for {
		s.skipSpace()
		k, size, err := s.next()
		start := len(source.Text) - len(s.rest)
		lexemes = append(lexemes, lexeme{k, int32(start), int32(start + size), int32(s.line), int32(s.column)})
		if k == kindEOF || k == kindInvalid {
			return scanned{source, lexemes, err}
		}
		s.advance(size)
		if k == kindNewline {
			s.line, s.column = s.line+1, 1
		}
	}
}

func (s *scanner) advance(size int) {
	s.column += utf8.RuneCountInString(s.rest[:size])
	s.rest = s.rest[size:]
}

func (s *scanner) skipSpace() {
	for {
		r, size := utf8.DecodeRuneInString(s.rest)
		if r == '\n' || r == '\r' || !unicode.IsSpace(r) {
			return
		}
		s.advance(size)
	}
}

// fail reports an error that lies offset bytes into the lexeme being scanned.
func (s *scanner) fail(offset int, message, hint string) (kind, int, *diag.Error) {
	pos := ast.Pos{Source: s.source, Line: s.line, Column: s.column + utf8.RuneCountInString(s.rest[:offset])}
	return kindInvalid, 0, &diag.Error{Pos: pos, Message: message, Hint: hint}
}

// next gives the kind and the size in bytes of the lexeme that comes next.
func (s *scanner) next() (kind, int, *diag.Error) {
	r, _ := utf8.DecodeRuneInString(s.rest)
	switch {
	case s.rest == "":
		return kindEOF, 0, nil
	case r == ',':
		return kindSymbol, 1, nil
	case isDigit(s.rest, 0) || r == '.' && isDigit(s.rest, 1):
		return s.number()
	case r == '_' || unicode.IsLetter(r):
		return kindName, nameSize(s.rest), nil
	case strings.HasPrefix(s.rest, "\r\n"):
		return kindNewline, 2, nil
	case r == '\n' || r == '\r':
		return kindNewline, 1, nil
	case r == '#':
		if end := strings.IndexAny(s.rest, "\r\n"); end >= 0 {
			return kindComment, end, nil
		}
		return kindComment, len(s.rest), nil
	case r == '"':
		return s.text()
	case r == '`':
		return s.quotedName()
	}
	return s.symbol()
}

func isDigit(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

func skipDigits(text string, i int) int {
	for isDigit(text, i) {
		i++
	}
	return i
}

// nameSize is the length of the run of letters, digits, accents and underscores that text begins with.
func nameSize(text string) int {
	for i, r := range text {
		subscript := '₀' <= r && r <= '₉'
		if r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) && !subscript && (r < utf8.RuneSelf || !unicode.IsMark(r)) {
			return i
		}
	}
	return len(text)
}

func (s *scanner) number() (kind, int, *diag.Error) {
	text := s.rest
	end := skipDigits(text, 0)
	if strings.HasPrefix(text[end:], ".") {
		end = skipDigits(text, end+1)
	}
	if end+1 < len(text) && (text[end] == 'e' || text[end] == 'E') {
		digits := end + 1
		if text[digits] == '+' || text[digits] == '-' {
			digits++
		}
		if isDigit(text, digits) {
			end = skipDigits(text, digits)
		}
	}
	if strings.HasPrefix(text[end:], ".") {
		return s.fail(0, quote(text[:skipDigits(text, end+1)])+" is not a number",
			"a number has at most one decimal point, and a range is written 1:5")
	}
	if extra := nameSize(text[end:]); extra > 0 {
		return s.fail(0, quote(text[:end+extra])+" is neither a number nor a name", suffixHint(text[:end], text[end:end+extra]))
	}
	return kindNumber, end, nil
}

func suffixHint(number, suffix string) string {
	switch {
	case suffix == "L":
		return "whole numbers need no L"
	case suffix[0] == '_':
		return "write the digits with nothing between them"
	case suffix == "e" || suffix == "E":
		return "an exponent needs digits, as in 1e-3"
	}
	return "to multiply, write " + abridge(number) + " * " + abridge(suffix) + "; a name that begins with a digit goes in backticks"
}

func (s *scanner) text() (kind, int, *diag.Error) {
	for i := 1; i < len(s.rest) && s.rest[i] != '\n' && s.rest[i] != '\r'; {
		switch s.rest[i] {
		case '"':
			return kindText, i + 1, nil
		case '\\':
			_, size := unescape(s.rest[i:])
			if size == 0 {
				return s.fail(i, "this backslash begins no known escape",
					`write \\ for a backslash, or / in a path; the other escapes are \" \n \r \t and \u00e9`)
			}
			i += size
		default:
			i++
		}
	}
	return s.fail(0, "this text has no closing quote", `end it with a straight " on the same line`)
}

// unescape reads the escape that text begins with. The size is 0 if it is not one.
func unescape(text string) (r rune, size int) {
	if len(text) < 2 || strings.IndexByte(`\"nrtuU`, text[1]) < 0 {
		return 0, 0
	}
	r, _, tail, err := strconv.UnquoteChar(text, '"')
	if err != nil {
		return 0, 0
	}
	return r, len(text) - len(tail)
}

// unquote gives the value of a text literal that the scanner has accepted.
func unquote(literal string) string {
	var value strings.Builder
	rest := literal[1 : len(literal)-1]
	for {
		i := strings.IndexByte(rest, '\\')
		if i < 0 {
			return value.String() + rest
		}
		r, size := unescape(rest[i:])
		value.WriteString(rest[:i])
		value.WriteRune(r)
		rest = rest[i+size:]
	}
}

func (s *scanner) quotedName() (kind, int, *diag.Error) {
	end := 1 + strings.IndexAny(s.rest[1:], "`\r\n")
	if end == 0 || s.rest[end] != '`' {
		return s.fail(0, "this name has no closing backtick", "end it with ` on the same line")
	}
	if end == 1 {
		return s.fail(0, "there is no name between these backticks", "write one, as in `Sepal.Length`")
	}
	return kindName, end + 1, nil
}

func (s *scanner) symbol() (kind, int, *diag.Error) {
	if message, hint := foreignSymbol(s.rest); message != "" {
		return s.fail(0, message, hint)
	}
	switch s.rest[:min(2, len(s.rest))] {
	case "==", "!=", "<=", ">=", "->":
		return kindSymbol, 2, nil
	}
	if strings.IndexByte("()[]{};.:=~<>+-*/%@^", s.rest[0]) >= 0 {
		return kindSymbol, 1, nil
	}
	message, hint := foreignCharacter(s.rest)
	return s.fail(0, message, hint)
}
