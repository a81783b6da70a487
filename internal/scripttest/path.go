package scripttest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// follow finds the part of a result that a path names.
func follow(at json.RawMessage, path string) (json.RawMessage, error) {
	for name := range strings.SplitSeq(path, ".") {
		if at = step(at, name); at == nil {
			return nil, fmt.Errorf("the result has no %s", path)
		}
	}
	return at, nil
}

// step gives one part of an array or an object, or nil.
func step(at json.RawMessage, name string) json.RawMessage {
	if items, ok := decode[[]json.RawMessage](at); ok {
		if name == "length" {
			return json.RawMessage(strconv.Itoa(len(items)))
		}
		if i, err := strconv.Atoi(name); err == nil && i >= 1 && i <= len(items) {
			return items[i-1]
		}
		return nil
	}
	fields, _ := decode[map[string]json.RawMessage](at)
	variables, _ := decode[[]json.RawMessage](fields["variables"])
	rows, _ := decode[[]json.RawMessage](fields["rows"])
	for _, row := range slices.Concat(variables, rows) {
		if label, ok := decode[string](step(row, "name")); ok && label == name {
			return row
		}
	}
	return fields[name]
}

// decode reads JSON, and reports whether it is a T rather than null or something else.
func decode[T string | float64 | []json.RawMessage | map[string]json.RawMessage](text json.RawMessage) (T, bool) {
	var v T
	err := json.Unmarshal(text, &v)
	return v, err == nil && string(text) != "null"
}

// numbersAt reads the number at each path. One that is not finite is written as text.
func numbersAt(root json.RawMessage, paths ...string) ([]float64, error) {
	numbers := make([]float64, len(paths))
	for i, path := range paths {
		found, err := follow(root, path)
		if err != nil {
			return nil, err
		}
		if numbers[i], err = strconv.ParseFloat(strings.Trim(string(found), `"`), 64); err != nil {
			return nil, fmt.Errorf("%s is %.100s, not a number", path, found)
		}
	}
	return numbers, nil
}
