package data

import (
	"math"
	"slices"
	"time"

	"github.com/mcl-lang/mcl/internal/result"
)

// rValue is a vector, an array or a list in an R dump.
type rValue struct {
	Column
	isList bool
	items  []rValue
}

func scalar(x float64) rValue { return rValue{Column: Column{Numbers: []float64{x}}} }

func vector(x []float64) rValue { return rValue{Column: Column{Shape: []int{len(x)}, Numbers: x}} }

func (v rValue) length() int { return len(v.Numbers) + len(v.Text) }

// columns gives the value itself, or the items of a list or data frame under their own names.
func (v rValue) columns() []Column {
	if !v.isList {
		return []Column{v.Column}
	}
	var columns []Column
	for _, item := range v.items {
		columns = append(columns, item.columns()...)
	}
	return columns
}

func isCount(x float64) bool { return x >= 0 && x == math.Floor(x) && x <= math.MaxInt32 }

func (r *dumpReader) call(function string) (rValue, error) {
	switch function {
	case "c":
		return r.combine()
	case "list", "structure", "integer", "double", "numeric", "logical", "character", "as.integer", "as.double", "as.numeric":
	default:
		return rValue{}, r.errorf("%s(…) is R code, which is not run; write the values out with R's dump", function)
	}
	var args []rValue
	err := r.eachArgument(func(v rValue) error {
		args = append(args, v)
		return nil
	})
	switch {
	case err != nil:
		return rValue{}, err
	case function == "list":
		return rValue{isList: true, items: args}, nil
	case function == "structure" && len(args) > 0:
		return r.structure(args[0], args[1:])
	case len(args) != 1 || args[0].isList || args[0].Text != nil:
	case function == "as.integer":
		args[0].Logical = false
		for i, x := range args[0].Numbers {
			if !math.IsNaN(x) {
				args[0].Numbers[i] = math.Trunc(x)
			}
		}
		return args[0], nil
	case function == "as.double" || function == "as.numeric":
		args[0].Logical = false
		return args[0], nil
	case args[0].length() == 1 && isCount(args[0].Numbers[0]) && (function != "character" || args[0].Numbers[0] == 0):
		zeros, err := r.expand(args[0].Numbers[0])
		return vector(zeros), err
	}
	return rValue{}, r.errorf("these arguments of %s are not what R's dump writes", function)
}

// combine reads the rest of c(…).
func (r *dumpReader) combine() (rValue, error) {
	var all jsonValue // which keeps numbers, text and missing values side by side
	err := r.eachArgument(func(v rValue) error {
		for i, text := range v.Text {
			if v.Missing != nil && v.Missing[i] {
				all.addNull()
				continue
			}
			all.strings, all.hasText = append(padded(all.strings, len(all.numbers)), text), true
			all.numbers = append(all.numbers, 0)
		}
		for _, x := range v.Numbers {
			if result.IsNA(x) {
				all.addNull()
			} else {
				all.numbers, all.hasNumber = append(all.numbers, x), true
				if v.Logical {
					all.truths++
				}
			}
		}
		if v.isList || all.hasText && all.hasNumber {
			return r.errorf("element %d is not of the same kind as those before it", len(all.numbers))
		}
		return nil
	})
	all.shape = []int{len(all.numbers)}
	return rValue{Column: all.column()}, err
}

// structure applies the attributes that change what values mean.
func (r *dumpReader) structure(v rValue, attributes []rValue) (rValue, error) {
	find := func(names ...string) (rValue, bool) {
		i := slices.IndexFunc(attributes, func(a rValue) bool { return slices.Contains(names, a.Name) })
		if i < 0 {
			return rValue{}, false
		}
		return attributes[i], true
	}
	class, _ := find("class")
	if v.isList {
		names, _ := find(".Names", "names")
		for i := range v.items {
			if i < len(names.Text) {
				v.items[i].Name = names.Text[i]
			}
			if item := &v.items[i]; item.Shape == nil && slices.Contains(class.Text, "data.frame") {
				item.Shape = []int{1}
			}
		}
		return v, nil
	}
	if levels, ok := find("levels", ".Label"); ok {
		for i, code := range v.Numbers {
			if !math.IsNaN(code) && (!isCount(code) || code < 1 || int(code) > len(levels.Text)) {
				return v, r.errorf("element %d of the factor is %v, but it has %d levels", i+1, code, len(levels.Text))
			}
		}
		v.spell(func(code float64) string { return levels.Text[int(code)-1] })
		v.numberLabels()
	} else if slices.Contains(class.Text, "Date") {
		v.spell(func(days float64) string { return time.Unix(int64(days)*86400, 0).UTC().Format(time.DateOnly) })
	}
	if dimensions, ok := find("dim", ".Dim"); ok {
		return r.shaped(v, dimensions.Numbers)
	}
	return v, nil
}

// spell turns numbers into text.
func (v *rValue) spell(label func(float64) string) {
	if v.Text != nil {
		return
	}
	v.Text, v.Missing = make([]string, len(v.Numbers)), make([]bool, len(v.Numbers))
	for i, x := range v.Numbers {
		if v.Missing[i] = math.IsNaN(x); !v.Missing[i] {
			v.Text[i] = label(x)
		}
	}
	if v.Numbers = nil; !slices.Contains(v.Missing, true) {
		v.Missing = nil
	}
}

// numberLabels makes a factor numbers if all its labels are, as it would be in a CSV file.
func (v *rValue) numberLabels() {
	numbers := make([]float64, len(v.Text))
	for i, label := range v.Text {
		var end int
		if numbers[i], end = scanNumber([]byte(label), 0); v.Missing != nil && v.Missing[i] {
			numbers[i] = result.NA()
		} else if end == 0 || end < len(label) {
			return
		}
	}
	v.Numbers, v.Text, v.Missing = numbers, nil, nil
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
