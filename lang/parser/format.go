package parser

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/precedence"
	"github.com/mcl-lang/mcl/lang/ast"
)

const (
	indentation = "  "
	// A line wider than this does not push the comments of its neighbours to the right.
	widestAligned = 80
)

// FormatWithin lays a script out in the standard way. It changes only white space: every word and comment stays,
// and so does each line break. A script with a syntax error is refused.
func FormatWithin(source *ast.Source, bounds *limits.Set) (string, error) {
	if _, err := ParseWithin(source, bounds); err != nil {
		return "", err
	}
	f := newFormatter(layOut(scan(source), false, bounds))
	text := joinLines(f.lines())
	if !f.readsAs(layOut(scan(&ast.Source{Text: text}), false, bounds)) {
		return "", diag.Errorf(f.position(0), "internal error: formatting would change the script").
			Hintf("this is a fault in mcl: please report it")
	}
	return text, nil
}

// usage is what a lexeme does, as far as spacing depends on it.
type usage uint8

const (
	usedAsKeyword usage = 1 << iota
	usedAsSign
	usedTightly // an operator with no space about it
	usedToStart // a statement
)

type formatter struct {
	*stream
	uses []usage // of each lexeme
}

// line is a line of output. A blank one has neither code nor comment.
type line struct {
	indent        int
	code, comment string
}

func newFormatter(s *stream) *formatter {
	f := &formatter{stream: s, uses: make([]usage, len(s.lexemes))}
	for t, token := range s.tokens {
		use, word := &f.uses[token.first], s.word(t)
		if s.startsStatement(t) {
			*use |= usedToStart
		}
		switch k := token.kind; {
		case k == kindNumbers:
			for i := token.first; i < token.last; i++ {
				if s.spelling(int(i)) == "-" {
					f.uses[i] |= usedAsSign
				}
			}
		case k != kindSymbol && k != kindOperator && k != kindPrefix:
		case s.lexemes[token.first].kind == kindName:
			*use |= usedAsKeyword
		case k == kindPrefix:
			*use |= usedAsSign
		case word == "^", word == ":" && !s.meetsArithmetic(t, -1) && !s.meetsArithmetic(t, 1):
			*use |= usedTightly
		}
	}
	return f
}

// meetsArithmetic reports whether the operand on one side of token t is a sum or a product outside any brackets.
// A range of such operands is spaced, since 1:n - 1 would read as (1:n) - 1.
func (s *stream) meetsArithmetic(t, step int) bool {
	for depth := 0; depth >= 0; {
		t += step
		switch k := s.kind(t); {
		case s.is(t, "(") || s.is(t, "["):
			depth += step
		case s.is(t, ")") || s.is(t, "]"):
			depth -= step
		case k == kindEnd:
			return false
		case depth > 0:
		case k == kindSymbol || k == kindLabel || k == kindLambda:
			return false
		case k == kindOperator && s.word(t) != "^":
			return precedence.Of(s.word(t)) > precedence.Range
		}
	}
	return false
}

// spaced reports whether a space goes between lexeme i and the one before it on the same line.
func (f *formatter) spaced(i int) bool {
	before, word := f.spelling(i-1), f.spelling(i)
	switch {
	case word == "," || word == ";" || word == ")" || word == "]" || before == "(" || before == "[" || before == ".":
		return false
	case word == ".":
		return f.lexemes[i-1].kind == kindNumber
	case f.uses[i-1]&usedAsSign != 0:
		return f.uses[i]&usedAsSign != 0
	case (f.uses[i-1]|f.uses[i])&usedTightly != 0:
		return false
	case word == "(" || word == "[":
		return f.uses[i-1]&usedAsKeyword != 0 || f.lexemes[i-1].kind == kindSymbol && before != ")" && before != "]"
	}
	return before != "{" || word != "}"
}

// openBracket is a bracket that is not yet closed, with the indent of its closer.
type openBracket struct {
	indent int
	block  bool
}

func (f *formatter) lines() (lines []line) {
	open := []openBracket{{indent: -1, block: true}}
	for i, next := 0, -1; i < len(f.lexemes); i++ {
		// next is the first lexeme of code from here on.
		for next < i || f.lexemes[next].kind == kindComment || f.lexemes[next].kind == kindNewline {
			next++
		}
		current := line{indent: f.indentOf(i, next, open[len(open)-1])}
		var code strings.Builder
		for ; f.lexemes[i].kind != kindNewline && f.lexemes[i].kind != kindEOF; i++ {
			word := f.spelling(i)
			if f.lexemes[i].kind == kindComment {
				current.comment = strings.TrimRightFunc(word, unicode.IsSpace)
				continue
			}
			if code.Len() > 0 && f.spaced(i) {
				code.WriteByte(' ')
			}
			switch code.WriteString(word); word {
			case "{":
				open = append(open, openBracket{open[len(open)-1].indent + 1, true})
			case "(", "[":
				open = append(open, openBracket{indent: current.indent})
			case ")", "]", "}":
				open = open[:len(open)-1]
			}
		}
		current.code = code.String()
		lines = append(lines, current)
	}
	return lines
}

// indentOf is the indent of the line that begins at lexeme first.
func (f *formatter) indentOf(first, next int, within openBracket) int {
	word := f.spelling(next)
	closes := word == ")" || word == "]" || word == "}"
	switch {
	case closes && first == next:
		return within.indent
	case !within.block || closes || word == "{" || word == ";" || word == "" || f.uses[next]&usedToStart != 0:
		return within.indent + 1
	}
	return within.indent + 2
}

func (l line) isBlank() bool { return l.code == "" && l.comment == "" }

func (l line) width() int { return len(indentation)*l.indent + utf8.RuneCountInString(l.code) }

// joinLines keeps at most one blank line in a row, and aligns the comments that end the lines of a paragraph.
func joinLines(lines []line) string {
	var out strings.Builder
	for len(lines) > 0 {
		end := slices.IndexFunc(lines, line.isBlank)
		if end < 0 {
			end = len(lines)
		}
		paragraph, column := lines[:end], 0
		if lines = lines[min(end+1, len(lines)):]; end > 0 && out.Len() > 0 {
			out.WriteByte('\n')
		}
		for _, l := range paragraph {
			if l.code != "" && l.comment != "" && l.width() <= widestAligned {
				column = max(column, l.width())
			}
		}
		for _, l := range paragraph {
			gap := 0
			if l.code != "" && l.comment != "" {
				gap = max(column-l.width(), 0) + 2
			}
			out.WriteString(strings.Repeat(indentation, l.indent) + l.code + strings.Repeat(" ", gap) + l.comment + "\n")
		}
	}
	return out.String()
}

// readsAs reports whether two streams have the same words in the same roles, and so the same tree.
func (s *stream) readsAs(other *stream) bool {
	words := func(s *stream) (words []string) {
		for i, l := range s.lexemes {
			if l.kind != kindNewline && l.kind != kindComment {
				words = append(words, s.spelling(i))
			}
		}
		return words
	}
	return slices.Equal(words(s), words(other)) && slices.EqualFunc(s.tokens, other.tokens, func(a, b token) bool { return a.kind == b.kind })
}
