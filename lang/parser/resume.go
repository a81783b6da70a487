package parser

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/lang/ast"
)

// openBlock stands for a faulty statement that opens a block.
const openBlock = "for _ in _ {"

// furtherErrors finds the syntax errors that follow the first. The grammar cannot resume, so the faulty statement
// is blanked out and the text is parsed again, until it is sound or that has become too much work.
func (s *stream) furtherErrors(err *diag.Error, bounds *limits.Set) (errs []*diag.Error) {
	const mostErrors, mostBytes = 100, 4 << 20
	source := s.source
	for len(errs) < min(mostErrors, mostBytes/len(source.Text)) && !err.Incomplete && !errors.Is(err, limits.ErrExceeded) {
		text, last := s.withoutStatementAt(err.Pos), err.Pos
		s = layOut(scan(&ast.Source{Text: text}), false, bounds)
		// An error comes from the blanking if it does not lie further on, or if it is that the blanked statement's block never ends.
		if _, err = s.parse(bounds); err == nil || !before(last, err.Pos) || err.Incomplete && strings.Contains(text, openBlock) {
			break
		}
		err.Pos.Source, errs = source, append(errs, err)
	}
	return errs
}

func before(a, b ast.Pos) bool { return a.Line < b.Line || a.Line == b.Line && a.Column < b.Column }

// withoutStatementAt is the text with spaces in place of the statement that holds a fault. Blocks still open and close.
func (s *stream) withoutStatementAt(fault ast.Pos) string {
	first, open := 0, 0
	for t := 0; t < len(s.tokens) && !before(fault, s.at(t)); t++ {
		if s.startsStatement(t) {
			first = t
		}
	}
	for t := range first {
		open += braceChange(s.word(t))
	}
	start := s.lexemes[s.tokens[first].first]
	end, braces := statementEnd(s.source.Text, start, fault)
	blank := strings.Map(func(r rune) rune {
		if r == '\n' || r == '\r' {
			return r
		}
		return ' '
	}, s.source.Text[start.start:end])
	blocks := strings.Repeat(openBlock, max(braces, 0)) + strings.Repeat("}", min(max(-braces, 0), open))
	return s.source.Text[:start.start] + blank + blocks + s.source.Text[end:]
}

func braceChange(word string) int { return strings.Count(word, "{") - strings.Count(word, "}") }

// statementEnd guesses where a faulty statement ends, from its characters, since it may have no tokens: at the first
// ";" or line end past the fault that nothing carries on from. It also counts the braces that it opens, less those that it closes.
func statementEnd(text string, start lexeme, fault ast.Pos) (end, braces int) {
	at, brackets, previous, inside := ast.Pos{Line: int(start.line), Column: int(start.column)}, 0, ' ', rune(0)
	for end = int(start.start); end < len(text); at.Column++ {
		r, size := utf8.DecodeRuneInString(text[end:])
		switch past := !before(at, fault); {
		case r == '\n' || r == '\r' && !strings.HasPrefix(text[end:], "\r\n"):
			if past && !carriesOn(text[end+1:], previous, int(start.column)) {
				return end, braces
			}
			at.Line, at.Column, inside = at.Line+1, 0, 0
		case inside != 0:
			if r == inside {
				inside = 0
			}
		case r == '"' || r == '`':
			inside, previous = r, r
		case r == '#':
			inside = '\n'
		case r == ';' && past && brackets <= 0 && braces == 0:
			return end, braces
		case r > ' ':
			braces, previous = braces+braceChange(string(r)), r
			brackets += strings.Count("([", string(r)) - strings.Count(")]", string(r))
		}
		end += size
	}
	return end, braces
}

// carriesOn reports whether the next line belongs to a statement that began at that column, and has got as far as previous.
func carriesOn(next string, previous rune, column int) bool {
	line := strings.TrimLeft(next, " \t")
	word, _, _ := strings.Cut(line, " ")
	isIndented := len(next)-len(line) >= column && previous != '{'
	return previous == ',' || isIndented || word == "then" || word == "else" || line != "" && strings.ContainsRune(")]{", rune(line[0]))
}
