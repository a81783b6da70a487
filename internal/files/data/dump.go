package data

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
)

// dumpReader reads the part of R's syntax that dump and dput write. Nothing is evaluated.
type dumpReader struct {
	bounds    *limits.Set
	text      []byte
	pos       int
	order     string
	name      string // of the value being read
	inList    bool   // the file is one list, as BUGS has it
	depth     int
	expanded  int
	noComplex error
}

// isDump reports whether the text begins with an assignment or a list.
func isDump(text []byte) bool {
	r := dumpReader{text: text}
	name, err := r.label()
	return err == nil && name != "" && (r.accept("<-") || (name == "list" || name == "structure") && r.accept("("))
}

func parseDump(text []byte, o Options) ([]Column, error) {
	r := dumpReader{bounds: &o.Limits, text: text, order: o.Order}
	const bytesPerNumber, bytesPerQuote = 24, 40 // in vectors that grow by copying
	if err := o.Limits.Reserve(float64(bytesPerNumber*bytes.Count(text, []byte(",")) + bytesPerQuote*bytes.Count(text, []byte(`"`)))); err != nil {
		return nil, err
	}
	var columns []Column
	seen := map[string]bool{}
	for r.peek() != 0 {
		read := r.assignment
		if r.startsRectangular() {
			read = r.rectangular
		}
		more, err := read()
		if err != nil {
			return nil, err
		}
		for _, column := range more {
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

// assignment reads name <- value, or a list without a name.
func (r *dumpReader) assignment() ([]Column, error) {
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
	return v.columns()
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

// closingQuote finds the end of the quoted text that is next.
func (r *dumpReader) closingQuote() (int, error) {
	for end := r.pos + 1; end < len(r.text); end++ {
		switch r.text[end] {
		case r.text[r.pos]:
			return end, nil
		case '\\':
			end++
		}
	}
	return 0, r.errorf("the text has no closing quote")
}

func (r *dumpReader) quoted() (string, error) {
	end, err := r.closingQuote()
	if err != nil {
		return "", err
	}
	var out []byte
	for rest := string(r.text[r.pos+1 : end]); rest != ""; {
		if len(rest) > 1 && rest[0] == '\\' && isQuote(rest[1]) {
			out, rest = append(out, rest[1]), rest[2:]
			continue
		}
		char, wide, tail, err := unquoteChar(rest)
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
	if !utf8.Valid(out) { // R escapes the bytes of text that it holds in Latin-1
		out, err = charmap.Windows1252.NewDecoder().Bytes(out)
	}
	return composed(string(out)), err
}

// unquoteChar adds R's \U{1f600} to Go's escapes.
func unquoteChar(text string) (char rune, wide bool, tail string, err error) {
	if strings.HasPrefix(text, `\u{`) || strings.HasPrefix(text, `\U{`) {
		digits, rest, _ := strings.Cut(text[3:], "}")
		code, err := strconv.ParseUint(digits, 16, 21)
		return rune(code), true, rest, err
	}
	return strconv.UnquoteChar(text, 0)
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
	case "NA_complex_":
		return r.complexNumber(), nil
	}
	switch {
	case word == "" && r.accept("-Inf"):
		return scalar(math.Inf(-1)), nil
	case word != "" && r.accept("("):
		return r.call(word)
	}
	r.pos = start
	return r.refuseCode(r.expected("a number, text or c(…)"))
}

// refuseCode fails at once, unless the code that is next may be within a data frame: then it is passed over.
func (r *dumpReader) refuseCode(refusal error) (rValue, error) {
	const columnDepth = 3 // structure(list(column
	if c := r.peek(); r.depth < columnDepth || c == ',' || c == ')' || r.skipCode() != nil {
		return rValue{}, refusal
	}
	return rValue{refusal: refusal}, nil
}

func (r *dumpReader) number() (value float64, ok bool) {
	r.peek()
	value, end := scanNumber(r.text, r.pos)
	if end == r.pos {
		return 0, false
	}
	if end < len(r.text) && r.text[end]|0x20 == 'x' {
		if value, end = scanHexadecimal(r.text, r.pos); end == r.pos {
			return 0, false
		}
	}
	if r.pos = end; end < len(r.text) && r.text[end] == 'L' {
		r.pos++
	}
	return value, true
}

// scanHexadecimal is scanNumber for 0x1F and 0x1.8p-3.
func scanHexadecimal(text []byte, start int) (value float64, end int) {
	end = start + 1
	for end < len(text) && strings.IndexByte("0123456789abcdefABCDEFxX.", text[end]) >= 0 {
		end++
	}
	exponent := "p0"
	if end < len(text) && text[end]|0x20 == 'p' {
		_, end = scanExponent(text, end)
		exponent = ""
	}
	value, err := strconv.ParseFloat(string(text[start:end])+exponent, 64)
	if err != nil {
		return 0, start
	}
	return value, end
}

// skipCode passes R code up to the comma or bracket that ends an argument.
func (r *dumpReader) skipCode() error {
	for depth := 0; ; r.pos++ {
		switch c := r.peek(); {
		case c == 0:
			return r.expected(`")"`)
		case isQuote(c):
			end, err := r.closingQuote()
			if err != nil {
				return err
			}
			r.pos = end
		case depth == 0 && (c == ',' || c == ')'):
			return nil
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		}
	}
}

func (r *dumpReader) numberOrRange(from float64) (rValue, error) {
	if math.IsInf(from, 0) {
		return rValue{}, r.errorf("a number is too large")
	}
	if r.imaginaryPart() {
		return r.complexNumber(), nil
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

// imaginaryPart passes what makes the number just read complex, as in 1+2i, if that is next.
func (r *dumpReader) imaginaryPart() bool {
	_, end := scanNumber(r.text, r.pos)
	if end == len(r.text) || r.text[end] != 'i' {
		return false
	}
	r.pos = end + 1
	return true
}

func (r *dumpReader) complexNumber() rValue {
	if r.noComplex == nil { // placing an error counts lines, so it is done once
		r.noComplex = r.errorf("complex numbers cannot be read")
	}
	return rValue{isComplex: true, refusal: r.noComplex}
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
// If wanted is not nil, arguments with other names are passed over.
func (r *dumpReader) eachArgument(wanted []string, visit func(rValue) error) error {
	for first := true; !r.accept(")"); first = false {
		if !first && !r.accept(",") {
			return r.expected(`"," or ")"`)
		}
		start, outer := r.pos, r.name
		name, err := r.label()
		if err != nil || name == "" || !r.accept("=") {
			r.pos, name = start, ""
		}
		if wanted != nil && name != "" && !slices.Contains(wanted, name) {
			if err := r.skipCode(); err != nil {
				return err
			}
			continue
		}
		if outer == "" && wanted == nil {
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
