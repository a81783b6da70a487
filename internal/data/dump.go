package data

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/mcl-lang/mcl/internal/diag"
	"github.com/mcl-lang/mcl/internal/limits"
	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/lang/ast"
)

// dumpReader reads the part of R's syntax that dump and dput write. Nothing is evaluated.
type dumpReader struct {
	bounds   *limits.Set
	text     []byte
	pos      int
	order    string
	name     string // of the value being read
	inList   bool   // the file is one list, as BUGS has it
	depth    int
	expanded int
}

// isDump reports whether the text begins with an assignment or a list.
func isDump(text []byte) bool {
	r := dumpReader{text: text}
	name, err := r.label()
	return err == nil && name != "" && (r.accept("<-") || (name == "list" || name == "structure") && r.accept("("))
}

func parseDump(text []byte, o Options) ([]Column, error) {
	r := dumpReader{bounds: &o.Limits, text: text, order: o.Order}
	var columns []Column
	seen := map[string]bool{}
	for r.peek() != 0 {
		start := r.pos
		name, err := r.label()
		if err != nil {
			return nil, err
		}
		if r.name, r.inList = name, name == "" || !r.accept("<-") && !r.accept("="); r.inList {
			r.pos, r.name = start, ""
		}
		v, err := r.value()
		if err != nil {
			return nil, err
		}
		v.Name = r.name
		for _, column := range v.columns() {
			if r.name = column.Name; column.Name == "" {
				return nil, r.errorf("a value has no name; write name <- value")
			}
			if seen[column.Name] {
				return nil, r.errorf("this name appears twice; remove or rename one")
			}
			columns, seen[column.Name] = append(columns, column), true
		}
		r.accept(";")
	}
	return columns, nil
}

// peek skips white space and comments, and gives the next byte, or 0 at the end.
func (r *dumpReader) peek() byte {
	for r.pos = skipSpace(r.text, r.pos); r.pos < len(r.text); r.pos = skipSpace(r.text, r.pos) {
		if r.text[r.pos] != '#' {
			return r.text[r.pos]
		}
		r.pos += len(firstLine(r.text[r.pos:]))
	}
	return 0
}

func (r *dumpReader) accept(token string) bool {
	if r.peek() != token[0] || !bytes.HasPrefix(r.text[r.pos:], []byte(token)) {
		return false
	}
	r.pos += len(token)
	return true
}

func isQuote(c byte) bool { return c == '"' || c == '\'' || c == '`' }

// label reads a word or quoted text. It is empty if neither is next.
func (r *dumpReader) label() (string, error) {
	if isQuote(r.peek()) {
		return r.quoted()
	}
	if _, end := scanNumber(r.text, r.pos); end > r.pos {
		return "", nil
	}
	start := r.pos
	for ; r.pos < len(r.text); r.pos++ {
		if c := r.text[r.pos]; (c|0x20)-'a' >= 26 && c-'0' > 9 && c != '.' && c != '_' && c < utf8.RuneSelf {
			break
		}
	}
	return composed(string(r.text[start:r.pos])), nil
}

func (r *dumpReader) quoted() (string, error) {
	quote, end := r.text[r.pos], r.pos+1
	for ; end < len(r.text) && r.text[end] != quote; end++ {
		if r.text[end] == '\\' {
			end++
		}
	}
	if end >= len(r.text) {
		return "", r.errorf("the text has no closing quote")
	}
	var out []byte
	for rest := string(r.text[r.pos+1 : end]); rest != ""; {
		if len(rest) > 1 && rest[0] == '\\' && isQuote(rest[1]) {
			out, rest = append(out, rest[1]), rest[2:]
			continue
		}
		char, wide, tail, err := strconv.UnquoteChar(rest, 0)
		switch {
		case err != nil:
			return "", r.errorf("the escape that begins %s is not valid", excerpt([]byte(rest)))
		case wide:
			out = utf8.AppendRune(out, char)
		default:
			out = append(out, byte(char))
		}
		rest = tail
	}
	r.pos = end + 1
	return composed(string(out)), nil
}

func (r *dumpReader) value() (rValue, error) {
	if r.depth++; r.depth > maxDimensions {
		return rValue{}, r.errorf("values are nested more than %d deep", maxDimensions)
	}
	defer func() { r.depth-- }()
	if isQuote(r.peek()) {
		text, err := r.quoted()
		return rValue{Column: Column{Text: []string{text}}}, err
	}
	if from, ok := r.number(); ok {
		return r.numberOrRange(from)
	}
	start := r.pos
	word, _ := r.label() // only quoted text can fail
	switch word {
	case "TRUE", "T":
		return rValue{Column: Column{Numbers: []float64{1}, Logical: true}}, nil
	case "FALSE", "F":
		return rValue{Column: Column{Numbers: []float64{0}, Logical: true}}, nil
	case "NA", "NA_integer_", "NA_real_", "NA_character_":
		return scalar(result.NA()), nil
	case "NaN":
		return scalar(math.NaN()), nil
	case "Inf":
		return scalar(math.Inf(1)), nil
	case "NULL":
		return vector(nil), nil
	}
	switch {
	case word == "" && r.accept("-Inf"):
		return scalar(math.Inf(-1)), nil
	case word != "" && r.accept("("):
		return r.call(word)
	}
	r.pos = start
	return rValue{}, r.expected("a number, text or c(…)")
}

func (r *dumpReader) number() (value float64, ok bool) {
	r.peek()
	value, end := scanNumber(r.text, r.pos)
	if end == r.pos {
		return 0, false
	}
	if r.pos = end; end < len(r.text) && r.text[end] == 'L' {
		r.pos++
	}
	return value, true
}

func (r *dumpReader) numberOrRange(from float64) (rValue, error) {
	if math.IsInf(from, 0) {
		return rValue{}, r.errorf("a number is too large")
	}
	if !r.accept(":") {
		return scalar(from), nil
	}
	to, ok := r.number()
	if !ok {
		return rValue{}, r.expected("the end of the range")
	}
	numbers, err := r.expand(math.Floor(math.Abs(to-from)+1e-10) + 1)
	for i := range numbers {
		numbers[i] = from + math.Copysign(float64(i), to-from)
	}
	return vector(numbers), err
}

// expand makes room for numbers that the file does not spell out.
func (r *dumpReader) expand(count float64) ([]float64, error) {
	if err := cmp.Or(r.bounds.Check(limits.Elements, count+float64(r.expanded), "ranges expand to %s elements"), r.bounds.Reserve(16*count)); err != nil {
		return nil, diag.About(ast.Pos{}, fmt.Sprint("line ", lineAt(r.text, r.pos)), err)
	}
	r.expanded += int(count)
	return make([]float64, int(count)), nil
}

// eachArgument visits the arguments of a call whose bracket is open. Each has the name that it was given.
func (r *dumpReader) eachArgument(visit func(rValue) error) error {
	for first := true; !r.accept(")"); first = false {
		if !first && !r.accept(",") {
			return r.expected(`"," or ")"`)
		}
		start, outer := r.pos, r.name
		name, err := r.label()
		if err != nil || name == "" || !r.accept("=") {
			r.pos, name = start, ""
		}
		if outer == "" && !slices.Contains([]string{".Data", ".Names", "class", "row.names"}, name) {
			r.name = name
		}
		v, err := r.value()
		if err != nil {
			return err
		}
		v.Name = name
		if err := visit(v); err != nil {
			return err
		}
		r.name = outer
	}
	return nil
}

func (r *dumpReader) expected(what string) error {
	if r.peek() == 0 {
		return r.errorf("expected %s, but the file ends", what)
	}
	return r.errorf("expected %s, found %s", what, excerpt(firstLine(r.text[r.pos:])))
}

func (r *dumpReader) errorf(format string, args ...any) error {
	place := fmt.Sprint("line ", lineAt(r.text, r.pos))
	if r.name != "" {
		place += ", " + r.name
	}
	return fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...))
}
