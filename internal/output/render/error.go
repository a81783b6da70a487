package render

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

const excerptLength = 88 // characters of a source line that an error shows

// Error returns an error as lines for people to read: its place and cause, the source line with a caret, and its hint.
func Error(err error) string {
	e := diag.Place(ast.Pos{}, err)
	var b strings.Builder
	if e.Pos.Source == nil {
		b.WriteString("mcl: ")
	} else {
		fmt.Fprintf(&b, "%s:%d:%d: ", Printable(e.Pos.Source.Name), e.Pos.Line, e.Pos.Column)
	}
	b.WriteString(Printable(e.Message) + "\n")
	if line, ok := sourceLine(e.Pos); ok {
		text, caret := excerpt(line, e.Pos.Column)
		number := strconv.Itoa(e.Pos.Line)
		fmt.Fprintf(&b, "  %s | %s\n  %s | %s^\n", number, text, spaces(len(number)), spaces(caret))
	}
	if e.Hint != "" {
		paragraph(&b, "hint: ", e.Hint)
	}
	return b.String()
}

// Lint returns a doubt about a script as Error would, marked as a warning with its code.
func Lint(code string, doubt error) string {
	marked := *diag.Place(ast.Pos{}, doubt)
	marked.Message = "warning (" + code + "): " + marked.Message
	return Error(&marked)
}

func sourceLine(pos ast.Pos) (string, bool) {
	if pos.Source == nil {
		return "", false
	}
	number := 0
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(pos.Source.Text, "\ufeff"))
	for line := range strings.SplitSeq(text, "\n") {
		if number++; number == pos.Line {
			return line, true
		}
	}
	return "", false
}

// excerpt returns the part of a line around a column, and how many cells of it lie before that column.
func excerpt(line string, column int) (text string, caret int) {
	characters := []rune(strings.TrimRight(Printable(line), " "))
	at := min(max(column-1, 0), len(characters))
	start := max(0, min(at-excerptLength/2, len(characters)-excerptLength))
	end := min(len(characters), start+excerptLength)
	before, after := string(characters[start:at]), string(characters[at:end])
	if start > 0 {
		before = "…" + before
	}
	if end < len(characters) {
		after += "…"
	}
	return before + after, Width(before)
}
