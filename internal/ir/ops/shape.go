package ops

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// String words a shape for a message: "a scalar", "[3]" or "[3, 1]".
func (s Shape) String() string {
	if len(s) == 0 {
		return "a scalar"
	}
	lengths := make([]string, len(s))
	for i, n := range s {
		lengths[i] = strconv.Itoa(n)
	}
	return "[" + strings.Join(lengths, ", ") + "]"
}

// Equal reports whether two shapes have the same axes.
func (s Shape) Equal(t Shape) bool { return slices.Equal(s, t) }

func (s Shape) isSquare() bool { return len(s) == 2 && s[0] == s[1] }

// columns is the length of the second axis. A vector counts as one column.
func (s Shape) columns() int {
	if len(s) < 2 {
		return 1
	}
	return s[1]
}

// shapeRule builds an Array's Shape from a test of arity arguments and the words for what it needs.
func shapeRule(name string, arity int, needs string, fit func(args []Shape) (Shape, bool)) func([]Shape) (Shape, error) {
	return func(args []Shape) (Shape, error) {
		if len(args) == arity {
			if shape, ok := fit(args); ok {
				return shape, nil
			}
		}
		return nil, fmt.Errorf("%s needs %s, but got %s", name, needs, listShapes(args))
	}
}

func listShapes(shapes []Shape) string {
	switch len(shapes) {
	case 0:
		return "nothing"
	case 1:
		return shapes[0].String()
	case 2:
		return shapes[0].String() + " and " + shapes[1].String()
	}
	return shapes[0].String() + ", " + listShapes(shapes[1:])
}

func reducesAny(name string) func([]Shape) (Shape, error) {
	return shapeRule(name, 1, "one argument", func([]Shape) (Shape, bool) { return nil, true })
}

func mapsVector(name string) func([]Shape) (Shape, error) {
	return shapeRule(name, 1, "a vector", func(args []Shape) (Shape, bool) { return args[0], len(args[0]) <= 1 })
}

func reducesTwoVectors(name string) func([]Shape) (Shape, error) {
	return shapeRule(name, 2, "two vectors of the same length", func(args []Shape) (Shape, bool) {
		return nil, len(args[0]) <= 1 && args[0].Equal(args[1])
	})
}
