package data

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// mostPadding bounds the missing values that stand in for the names that records leave out.
const mostPadding = 1 << 26

// records gathers objects, one for each row, into columns. A key that a row lacks is missing there.
type records struct {
	columns []jsonValue
	place   map[string]int
	count   int
}

// startsRecords reports whether an array of objects is next.
func (r *jsonReader) startsRecords() bool {
	if r.peek() != '[' {
		return false
	}
	i := skipSpace(r.text, r.pos+1)
	return i < len(r.text) && r.text[i] == '{'
}

func (r *jsonReader) recordArray() ([]Column, error) {
	r.pos++
	var all records
	for !r.accept(']') {
		if all.count > 0 && !r.accept(',') {
			return nil, r.expected(`"," or "]" after this record`)
		}
		if err := r.record(&all); err != nil {
			return nil, err
		}
	}
	return all.finish(), nil
}

// recordLines reads JSON Lines: objects that follow one another.
func (r *jsonReader) recordLines() ([]Column, error) {
	var all records
	for r.peek() != 0 {
		if err := r.record(&all); err != nil {
			return nil, err
		}
	}
	return all.finish(), nil
}

func (r *jsonReader) record(all *records) error {
	if r.value = (jsonValue{}); !r.accept('{') {
		return r.expected("a record in braces")
	}
	for first := true; !r.accept('}'); first = false {
		if !first && !r.accept(',') {
			return r.expected(`"," or "}"`)
		}
		name, err := r.key()
		if err != nil {
			return err
		}
		column := all.column(name)
		r.value = *column
		r.value.index = append(r.value.index[:0], all.count+1)
		switch next := r.peek(); {
		case len(column.numbers) > all.count:
			return r.errorf("this name appears twice in the record; remove or rename one")
		case next == '[' || next == '{':
			return r.errorf("a record's field must be a single value; give each part a field of its own")
		case len(all.columns)*all.count > mostPadding && len(all.columns)*all.count > len(r.text):
			return r.errorf("the records have %d different names, and most are missing in most records", len(all.columns))
		}
		r.value.padTo(all.count)
		if err := r.element(); err != nil {
			return err
		}
		*column, r.value = r.value, jsonValue{}
	}
	all.count++
	return nil
}

func (all *records) column(name string) *jsonValue {
	i, ok := all.place[name]
	if !ok {
		if all.place == nil {
			all.place = map[string]int{}
		}
		i, all.place[name] = len(all.columns), len(all.columns)
		all.columns = append(all.columns, jsonValue{name: name})
	}
	return &all.columns[i]
}

func (all *records) finish() []Column {
	var columns []Column
	for _, v := range all.columns {
		if v.name != "_row" { // where R's jsonlite puts row names
			v.padTo(all.count)
			v.shape = []int{all.count}
			columns = append(columns, v.column())
		}
	}
	return columns
}

func (v *jsonValue) addNull() {
	v.nulls, v.numbers = append(v.nulls, len(v.numbers)), append(v.numbers, result.NA())
}

func (v *jsonValue) padTo(length int) {
	for len(v.numbers) < length {
		v.addNull()
	}
}

// indexedColumn reads a column as pandas writes it: an object whose keys number or name the rows.
func (r *jsonReader) indexedColumn() error {
	r.pos++
	var rows []string
	for !r.accept('}') {
		if len(rows) > 0 && !r.accept(',') {
			return r.expected(`"," or "}"`)
		}
		key, err := r.key()
		if err != nil {
			return err
		}
		if next := r.peek(); next == '[' || next == '{' {
			return r.errorf("%s", objectAsValue)
		}
		if _, err := strconv.Atoi(key); err != nil && r.wordKeys.name == "" {
			r.wordKeys.name, r.wordKeys.pos = r.value.name, r.pos
		}
		rows = append(rows, key)
		r.value.index = append(r.value.index[:0], len(rows))
		if err := r.element(); err != nil {
			return err
		}
	}
	if r.value.index, r.value.shape = nil, []int{len(rows)}; r.rowKeys != nil && !slices.Equal(rows, r.rowKeys) {
		if r.wordKeys.name != "" {
			return r.errorf("%s", objectAsValue)
		}
		return r.errorf("its row numbers differ from those of the columns before it")
	}
	r.rowKeys, r.indexed = rows, r.indexed+1
	return nil
}

// whyText explains a column whose first element is a number in quotes.
func (v *jsonValue) whyText() string {
	if !isNumeric(cell{text: []byte(v.strings[0])}) {
		return ""
	}
	return fmt.Sprintf("%s: %q is in quotes, so it is text; remove the quotes", v.name, v.strings[0])
}
