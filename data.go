package mcl

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/files/data"
)

// Data gives names their values. A value is a number of any Go type, a bool or a string, or slices or arrays of
// them, nested by row. A missing element is [NA] or a nil pointer. Indexes in data start at 1, as in scripts.
type Data map[string]any

// NA returns the missing value, which is a NaN of its own. Any other NaN in data is refused.
func NA() float64 { return result.NA() }

func (d Data) columns() ([]data.Column, error) {
	var columns []data.Column
	for _, name := range slices.Sorted(maps.Keys(d)) {
		g := gatherer{rank: -1}
		if err := g.add(reflect.ValueOf(d[name]), 0); err != nil {
			return nil, &Error{Message: fmt.Sprintf("cannot bind %s%s: %v", name, g.place(), err)}
		}
		columns = append(columns, g.column(name))
	}
	return columns, nil
}

// gatherer flattens one Go value.
type gatherer struct {
	shape, path []int
	rank        int       // -1 until an element is seen
	numbers     []float64 // for each element; 0 for text
	text        []string  // up to the latest element that is text
	hasNumbers  bool
}

// mostDepth stops a value that holds itself.
const mostDepth = 32

var errUneven = errors.New("its rows differ in length or depth, and an array must be rectangular")

func (g *gatherer) add(v reflect.Value, depth int) error {
	if depth > mostDepth {
		return fmt.Errorf("it is nested more than %d deep", mostDepth)
	}
	switch kind := v.Kind(); {
	case kind == reflect.Pointer || kind == reflect.Interface:
		return g.add(v.Elem(), depth+1)
	case kind == reflect.Slice || kind == reflect.Array:
		return g.addRows(v, depth)
	case g.rank >= 0 && g.rank != len(g.path) || len(g.shape) != len(g.path):
		return errUneven
	}
	g.rank = len(g.path)
	x, err := g.element(v)
	g.numbers = append(g.numbers, x)
	if g.hasNumbers && g.text != nil {
		return errors.New("it mixes numbers and text")
	}
	return err
}

func (g *gatherer) addRows(v reflect.Value, depth int) error {
	axis := len(g.path)
	if axis == len(g.shape) && g.rank < 0 {
		g.shape = append(g.shape, v.Len())
	}
	if axis >= len(g.shape) || g.shape[axis] != v.Len() {
		return errUneven
	}
	g.path = append(g.path, 0)
	for i := range v.Len() {
		g.path[axis] = i
		if err := g.add(v.Index(i), depth+1); err != nil {
			return err
		}
	}
	g.path = g.path[:axis]
	return nil
}

func (g *gatherer) element(v reflect.Value) (x float64, err error) {
	const mostExact = 1 << 53
	switch {
	case !v.IsValid():
		return NA(), nil
	case v.Kind() == reflect.String:
		g.text = append(append(g.text, make([]string, len(g.numbers)-len(g.text))...), v.String())
		return 0, nil
	case v.Kind() == reflect.Bool:
		if v.Bool() {
			x = 1
		}
	case v.CanFloat():
		if x = v.Float(); math.IsNaN(x) && !result.IsNA(x) {
			return x, errors.New("it is NaN; write mcl.NA() for a missing value")
		}
	case v.CanInt() && v.Int() >= -mostExact && v.Int() <= mostExact:
		x = float64(v.Int())
	case v.CanUint() && v.Uint() <= mostExact:
		x = float64(v.Uint())
	case v.CanInt() || v.CanUint():
		return 0, fmt.Errorf("%v is too large for a float64 to hold exactly; give an identifier as a string", v)
	default:
		return 0, fmt.Errorf("a %s is not a number, a bool, a string or a slice of them", v.Type())
	}
	g.hasNumbers = g.hasNumbers || !result.IsNA(x)
	return x, nil
}

// place is where add stopped, as Go indexes.
func (g *gatherer) place() (indexes string) {
	for _, i := range g.path {
		indexes += fmt.Sprintf("[%d]", i)
	}
	return indexes
}

func (g *gatherer) column(name string) data.Column {
	if g.text == nil {
		return data.Column{Name: name, Shape: g.shape, Numbers: g.numbers}
	}
	text, missing := make([]string, len(g.numbers)), make([]bool, len(g.numbers))
	copy(text, g.text)
	for i, x := range g.numbers {
		missing[i] = result.IsNA(x)
	}
	return data.Column{Name: name, Shape: g.shape, Text: text, Missing: missing}
}
