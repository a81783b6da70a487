package data

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// maxDimensions bounds the nesting of arrays.
const maxDimensions = 32

// jsonReader reads an object whose values are scalars or rectangular arrays, as Stan does.
type jsonReader struct {
	text    []byte
	pos     int
	threads int
	bounds  *limits.Set
	value   jsonValue
	rowKeys []string // of the latest column that has a key for each row
	indexed int      // how many columns have
	// wordKeys is the first such column whose keys are not numbers.
	wordKeys struct {
		name string
		pos  int
	}
}

// jsonValue is the value being read. Strings such as "NaN" are numbers unless other text stands beside them.
type jsonValue struct {
	name    string
	index   []int // of the current element, from 1
	shape   []int // -1 until the first array at that depth has ended
	ranked  bool  // whether a scalar has fixed the number of dimensions
	numbers []float64
	strings []string // as far as the last string
	nulls   []int
	long    map[int]string // the digits of whole numbers that may have been rounded, by position

	hasNumber, hasText bool
	truths             int // how many of the numbers were true or false
}

const objectAsValue = "an object cannot be a value; give each of its fields a name at the top level"

func parseJSON(text []byte, o Options) ([]Column, error) {
	r := jsonReader{text: text, threads: o.Threads, bounds: &o.Limits}
	read := r.object
	if r.startsRecords() {
		read = r.recordArray
	}
	columns, err := read()
	if err != nil {
		return nil, err
	}
	r.value = jsonValue{}
	switch end := r.pos; {
	case r.peek() == 0:
		return columns, nil
	case r.peek() == '{' && lineAt(text, r.pos) > lineAt(text, end):
		r.pos = 0
		return r.recordLines()
	}
	return nil, r.expected("nothing after the closing bracket")
}

func (r *jsonReader) object() ([]Column, error) {
	if !r.accept('{') {
		return nil, r.expected(`an object of names and values, such as {"y": [1, 2]}, or an array of records`)
	}
	var columns []Column
	seen := map[string]bool{}
	for first := true; !r.accept('}'); first = false {
		if !first && !r.accept(',') {
			return nil, r.expected(`"," or "}"`)
		}
		more, err := r.member()
		if err != nil {
			return nil, err
		}
		for _, column := range more {
			if r.value.name = column.Name; seen[column.Name] {
				return nil, r.errorf("this name appears twice; remove or rename one")
			}
			columns, seen[column.Name] = append(columns, column), true
		}
	}
	// Keys that are words are the names of rows only if all of several columns have the same.
	if r.wordKeys.name != "" && (r.indexed < 2 || r.indexed < len(columns)) {
		r.value.name, r.pos = r.wordKeys.name, r.wordKeys.pos
		return nil, r.errorf("%s", objectAsValue)
	}
	return columns, nil
}

// member reads a name and its value. An array of records gives its own columns.
func (r *jsonReader) member() (columns []Column, err error) {
	r.value = jsonValue{}
	if r.value.name, err = r.key(); err != nil {
		return nil, err
	}
	switch {
	case r.startsRecords():
		return r.recordArray()
	case r.peek() == '{':
		err = r.indexedColumn()
	default:
		err = r.element()
	}
	if err != nil {
		return nil, err
	}
	return []Column{r.value.column()}, nil
}

// key reads a name and its colon.
func (r *jsonReader) key() (string, error) {
	if r.peek() != '"' {
		return "", r.expected("a name in double quotes")
	}
	name, err := r.quoted()
	if err == nil && !r.accept(':') {
		err = r.expected(`":" after the name`)
	}
	return name, err
}

func (v *jsonValue) column() Column {
	column := Column{Name: v.name, Shape: v.shape}
	if !v.hasText {
		column.Numbers, column.Logical = v.numbers, v.truths > 0 && v.truths+len(v.nulls) == len(v.numbers)
		v.keepDigits(&column)
		return column
	}
	column.Text = padded(v.strings, len(v.numbers))
	column.WhyText = v.whyText()
	if len(v.nulls) > 0 {
		column.Missing = make([]bool, len(v.numbers))
		for _, i := range v.nulls {
			column.Missing[i] = true
		}
	}
	return column
}

// keepDigits makes the column text if rounding has merged two of its whole numbers, which are then identifiers.
func (v *jsonValue) keepDigits(c *Column) {
	if v.long == nil || slices.ContainsFunc(c.Numbers, func(x float64) bool { return x-math.Floor(x) > 0 }) {
		return
	}
	labels := *c
	labels.spell(func(i int, x float64) string { return cmp.Or(v.long[i], strconv.FormatFloat(x, 'f', -1, 64)) })
	if labels.numbersUnlessMerged(); labels.WhyText != "" {
		*c = labels
	}
}

func padded(s []string, n int) []string { return append(s, make([]string, n-len(s))...) }

func (r *jsonReader) element() error {
	switch r.peek() {
	case '[':
		return r.array()
	case '{':
		return r.errorf("%s", objectAsValue)
	}
	v := &r.value
	if err := r.scalar(); err != nil {
		return err
	}
	v.ranked = true
	switch {
	case len(v.index) < len(v.shape):
		return r.errorf("this is a single value, but those before it are arrays")
	case v.hasNumber && v.hasText:
		return r.errorf("the array mixes numbers and text; write null for a missing value")
	}
	return nil
}

func (r *jsonReader) array() error {
	v := &r.value
	depth := len(v.index)
	if depth == len(v.shape) {
		if v.ranked {
			return r.errorf("this is an array, but those before it are single values")
		}
		if depth == maxDimensions {
			return r.errorf("arrays are nested more than %d deep", maxDimensions)
		}
		v.shape = append(v.shape, -1)
	}
	r.pos++
	v.index = append(v.index, 0)
	for !r.accept(']') {
		if v.index[depth] > 0 && !r.accept(',') {
			return r.expected(`"," or "]" after this element`)
		}
		v.index[depth]++
		if err := r.element(); err != nil {
			return err
		}
		if depth == 0 && v.index[0] == 1 {
			v.index[0] += r.readRest()
		}
	}
	length := v.index[depth]
	v.index = v.index[:depth]
	if v.shape[depth] >= 0 && v.shape[depth] != length {
		return r.errorf("its length is %d, but that of those before it is %d; arrays must be rectangular", length, v.shape[depth])
	}
	v.shape[depth] = length
	return nil
}

// checkRoom looks now and then whether the value, which grows by copying, could grow again.
func (r *jsonReader) checkRoom() error {
	const every, copies = 1 << 16, 2
	if v := &r.value; len(v.numbers)%every == every-1 {
		return r.bounds.Reserve(copies * float64(8*len(v.numbers)+16*len(v.strings)))
	}
	return nil
}

func (r *jsonReader) scalar() error {
	if err := r.checkRoom(); err != nil {
		return err
	}
	if r.peek() == '"' {
		s, err := r.quoted()
		r.value.addString(strings.TrimSpace(s))
		return err
	}
	v, word := &r.value, r.word()
	number, end := scanNumber(word, 0)
	switch {
	case string(word) == "null" || string(word) == "NA":
		v.nulls = append(v.nulls, len(v.numbers))
		number = result.NA()
	case end > 0 && end == len(word):
		if math.IsInf(number, 0) {
			return r.errorf("%s is too large for a number", excerpt(word))
		}
		if isLongWhole(word, number) {
			if v.long == nil {
				v.long = map[int]string{}
			}
			v.long[len(v.numbers)] = string(word)
		}
		v.hasNumber = true
	default:
		var ok bool
		if number, ok = logical(string(word)); ok {
			v.truths++
		} else if number, ok = nonFinite(string(word)); !ok {
			return r.expected("a number, text in double quotes or an array")
		}
		v.hasNumber = true
	}
	v.numbers = append(v.numbers, number)
	r.pos += len(word)
	return nil
}

func (v *jsonValue) addString(s string) {
	number, ok := nonFinite(s)
	if !ok {
		number = result.NA()
		v.hasText = v.hasText || s != "NA" // R's jsonlite writes a missing number so.
	}
	if !v.hasNumber {
		v.strings = append(padded(v.strings, len(v.numbers)), s)
	}
	v.numbers = append(v.numbers, number)
}

func skipSpace(text []byte, i int) int {
	for i < len(text) && text[i] <= ' ' && (text[i] == ' ' || text[i] == '\n' || text[i] == '\r' || text[i] == '\t') {
		i++
	}
	return i
}

// peek skips white space and gives the next byte, or 0 at the end.
func (r *jsonReader) peek() byte {
	if r.pos = skipSpace(r.text, r.pos); r.pos < len(r.text) {
		return r.text[r.pos]
	}
	return 0
}

func (r *jsonReader) accept(c byte) bool {
	if r.peek() != c {
		return false
	}
	r.pos++
	return true
}

// word gives the text up to the next white space or punctuation.
func (r *jsonReader) word() []byte {
	rest := r.text[r.pos:]
	for i, c := range rest {
		switch c {
		case ' ', '\t', '\r', '\n', ',', ':', '[', ']', '{', '}', '"':
			return rest[:i]
		}
	}
	return rest
}

func (r *jsonReader) expected(what string) error {
	if r.pos == len(r.text) {
		return r.errorf("expected %s, but the file ends", what)
	}
	return r.errorf("expected %s, found %s", what, excerpt(bytes.TrimSpace(r.text[r.pos:][:max(1, len(r.word()))])))
}

// errorf places an error by line and element.
func (r *jsonReader) errorf(format string, args ...any) error {
	var place strings.Builder
	fmt.Fprintf(&place, "line %d", lineAt(r.text, r.pos))
	if r.value.name != "" {
		place.WriteString(", " + r.value.name)
	}
	for _, i := range r.value.index {
		fmt.Fprintf(&place, "[%d]", i)
	}
	return fmt.Errorf("%s: %s", &place, fmt.Sprintf(format, args...))
}
