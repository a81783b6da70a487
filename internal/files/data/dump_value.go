package data

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// rValue is a vector, an array or a list in an R dump.
type rValue struct {
	Column
	isList, isFrame, isComplex bool
	items                      []rValue
	// refusal says why the value cannot be read. Only a data frame can do without it.
	refusal error
}

func scalar(x float64) rValue { return rValue{Column: Column{Numbers: []float64{x}}} }

func vector(x []float64) rValue { return rValue{Column: Column{Shape: []int{len(x)}, Numbers: x}} }

func (v rValue) length() int { return len(v.Numbers) + len(v.Text) }

// columns gives the value itself, or the items of a list or data frame under their own names.
func (v rValue) columns() ([]Column, error) {
	if !v.isList {
		return []Column{v.Column}, v.refusal
	}
	var columns []Column
	for _, item := range v.items {
		more, err := item.columns()
		if err != nil {
			return nil, err
		}
		columns = append(columns, more...)
	}
	return columns, nil
}

func isCount(x float64) bool { return x >= 0 && x == math.Floor(x) && x <= math.MaxInt32 }

func (r *dumpReader) call(function string) (rValue, error) {
	var wanted []string
	switch function {
	case "c":
		return r.combine()
	case "structure":
		wanted = meaningfulAttributes
	case "list", "integer", "double", "numeric", "logical", "character", "as.integer", "as.double", "as.numeric", "as.raw":
	default:
		r.pos -= len("(")
		return r.refuseCode(r.errorf("%s(…) is R code, which is not run; write the values out with R's dump", function))
	}
	var args []rValue
	err := r.eachArgument(wanted, func(v rValue) error {
		args = append(args, v)
		return nil
	})
	switch data := slices.IndexFunc(args, func(v rValue) bool { return v.Name == "" || v.Name == ".Data" }); {
	case err != nil:
		return rValue{}, err
	case function == "list":
		return rValue{isList: true, items: args}, nil
	case data >= 0 && args[data].refusal != nil:
		return args[data], nil
	case function == "structure" && data >= 0:
		return r.structure(args[data], args)
	case function != "structure" && len(args) == 1 && !args[0].isList && args[0].Text == nil:
		return r.construct(function, args[0])
	}
	return rValue{}, r.errorf("these arguments of %s are not what R's dump writes", function)
}

// construct applies a function that makes or converts a vector of numbers.
func (r *dumpReader) construct(function string, v rValue) (rValue, error) {
	switch v.Logical = false; {
	case function == "as.integer":
		for i, x := range v.Numbers {
			if !math.IsNaN(x) {
				v.Numbers[i] = math.Trunc(x)
			}
		}
		return v, nil
	case strings.HasPrefix(function, "as."):
		return v, nil
	case v.length() == 1 && isCount(v.Numbers[0]) && (function != "character" || v.Numbers[0] == 0):
		zeros, err := r.expand(v.Numbers[0])
		v = vector(zeros)
		v.Logical = function == "logical"
		return v, err
	}
	return rValue{}, r.errorf("these arguments of %s are not what R's dump writes", function)
}

// combine reads the rest of c(…).
func (r *dumpReader) combine() (rValue, error) {
	var all jsonValue // which keeps numbers, text and missing values side by side
	var refusal error
	err := r.eachArgument(nil, func(v rValue) error {
		if v.refusal != nil && !v.isComplex {
			return v.refusal
		}
		if refusal = cmp.Or(refusal, v.refusal); !all.addR(v) {
			return r.errorf("element %d is not of the same kind as those before it", len(all.numbers))
		}
		return nil
	})
	all.shape = []int{len(all.numbers)}
	return rValue{Column: all.column(), refusal: refusal}, err
}

// addR appends the elements of more, and reports whether all are still of one kind.
func (v *jsonValue) addR(more rValue) bool {
	for i, text := range more.Text {
		if more.Missing != nil && more.Missing[i] {
			v.addNull()
			continue
		}
		v.strings, v.hasText = append(padded(v.strings, len(v.numbers)), text), true
		v.numbers = append(v.numbers, 0)
	}
	for _, x := range more.Numbers {
		if result.IsNA(x) {
			v.addNull()
			continue
		}
		if v.numbers, v.hasNumber = append(v.numbers, x), true; more.Logical {
			v.truths++
		}
	}
	return !more.isList && (!v.hasText || !v.hasNumber)
}

func (r *dumpReader) shaped(v rValue, dimensions []float64) (rValue, error) {
	size, shape := 1.0, []int{}
	for _, n := range dimensions {
		if !isCount(n) || len(shape) == maxDimensions {
			return v, r.errorf("the dimensions must be at most %d whole numbers", maxDimensions)
		}
		size, shape = size*n, append(shape, int(n))
	}
	switch v.Shape = shape; {
	case size != float64(v.length()):
		return v, r.errorf("the dimensions %v need %v elements, but there are %d", shape, size, v.length())
	case len(shape) < 2 || r.order == "row":
		return v, nil
	case r.order == "" && r.inList && v.Name == ".Data":
		return v, r.errorf(`BUGS fills such an array by row, but R by column; give read order="row" or order="column"`)
	}
	v.Numbers, v.Text, v.Missing = byRow(v.Numbers, shape), byRow(v.Text, shape), byRow(v.Missing, shape)
	return v, nil
}

// byRow reorders elements whose first index runs fastest, so that the last does.
func byRow[T any](elements []T, shape []int) []T {
	out := slices.Clone(elements)
	for i, element := range elements {
		at := 0
		for _, n := range shape {
			at, i = at*n+i%n, i/n
		}
		out[at] = element
	}
	return out
}
