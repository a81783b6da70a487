package data

import (
	"math"
	"slices"
	"strconv"
	"time"
)

// meaningfulAttributes are those that change what values mean. Any other may be R code, and is passed over.
var meaningfulAttributes = []string{".Data", "class", "names", ".Names", "levels", ".Label", "dim", ".Dim"}

func named(values []rValue, names ...string) (rValue, bool) {
	i := slices.IndexFunc(values, func(a rValue) bool { return slices.Contains(names, a.Name) })
	if i < 0 {
		return rValue{}, false
	}
	return values[i], true
}

// structure applies attributes to a value.
func (r *dumpReader) structure(v rValue, attributes []rValue) (rValue, error) {
	class, _ := named(attributes, "class")
	is := func(name string) bool { return slices.Contains(class.Text, name) }
	if v.isList {
		names, _ := named(attributes, ".Names", "names")
		for i := range min(len(v.items), len(names.Text)) {
			v.items[i].Name = names.Text[i]
		}
		switch {
		case is("data.frame"):
			return dataFrame(v), nil
		case is("POSIXlt"):
			return r.brokenDownTime(v)
		}
		return v, nil
	}
	var err error
	switch levels, isFactor := named(attributes, "levels", ".Label"); {
	case v.Text != nil:
	case isFactor && (class.Text == nil || is("factor")):
		err = r.factor(&v, levels)
	case is("Date"):
		v.spell(func(_ int, days float64) string {
			if math.IsInf(days, 0) {
				return strconv.FormatFloat(days, 'f', -1, 64)
			}
			return time.Unix(int64(math.Floor(days))*86400, 0).UTC().Format(time.DateOnly)
		})
	case is("integer64"):
		err = r.integer64(&v)
	}
	if dimensions, ok := named(attributes, "dim", ".Dim"); ok && err == nil {
		return r.shaped(v, dimensions.Numbers)
	}
	return v, err
}

// dataFrame keeps the columns that are arrays of numbers or text. Those of a data frame within it keep their own names
// unless these are taken, and then follow its name and a dot.
func dataFrame(v rValue) rValue {
	taken := map[string]bool{}
	for _, item := range v.items {
		taken[item.Name] = !item.isList
	}
	frame := rValue{isList: true, isFrame: true}
	for _, item := range v.items {
		switch {
		case item.isFrame:
			for _, inner := range item.items {
				if taken[inner.Name] {
					inner.Name = item.Name + "." + inner.Name
				}
				frame.items, taken[inner.Name] = append(frame.items, inner), true
			}
		case item.isList:
			if column, ok := unlisted(item); ok {
				frame.items = append(frame.items, column)
			}
		case item.refusal == nil:
			if item.Shape == nil {
				item.Shape = []int{1}
			}
			frame.items = append(frame.items, item)
		}
	}
	return frame
}

// unlisted makes a vector of a list of single values of one kind.
func unlisted(list rValue) (rValue, bool) {
	var all jsonValue
	for _, item := range list.items {
		if item.length() != 1 || !all.addR(item) {
			return rValue{}, false
		}
	}
	all.name, all.shape = list.Name, []int{len(all.numbers)}
	return rValue{Column: all.column()}, true
}

func (r *dumpReader) factor(v *rValue, levels rValue) error {
	levels.spell(func(_ int, x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) })
	for i, code := range v.Numbers {
		switch {
		case math.IsNaN(code):
		case !isCount(code) || code < 1 || int(code) > len(levels.Text):
			return r.errorf("element %d of the factor is %v, but it has %d levels", i+1, code, len(levels.Text))
		case levels.Missing != nil && levels.Missing[int(code)-1]:
			v.Numbers[i] = math.NaN()
		}
	}
	v.spell(func(_ int, code float64) string { return levels.Text[int(code)-1] })
	v.numbersUnlessMerged() // as it would be in a CSV file
	return nil
}

// integer64 recovers whole numbers from the doubles that have their bits. R writes the negative ones as NaN and
// a missing one as 0, and dput keeps only 15 digits.
func (r *dumpReader) integer64(v *rValue) error {
	rounded := func(x float64) float64 { return slowNumber(strconv.AppendFloat(nil, x, 'e', 14, 64)) }
	everyDigit := slices.ContainsFunc(v.Numbers, func(x float64) bool { return x > 0 && rounded(x) != x })
	for i, x := range v.Numbers {
		if !(x > 0) || !everyDigit && rounded(math.Nextafter(x, 0)) == x || !everyDigit && rounded(math.Nextafter(x, math.Inf(1))) == x {
			return r.errorf("R did not write enough of element %d of this integer64 to tell its value; "+
				"convert it with as.character or as.numeric first, or use write.csv", i+1)
		}
	}
	v.spell(func(_ int, x float64) string { return strconv.FormatUint(math.Float64bits(x), 10) })
	v.numbersUnlessMerged()
	return nil
}

// brokenDownTime writes a POSIXlt, which is a list of the parts of each time, as text.
func (r *dumpReader) brokenDownTime(v rValue) (rValue, error) {
	var parts [6][]float64
	for i, name := range []string{"sec", "min", "hour", "mday", "mon", "year"} {
		part, _ := named(v.items, name)
		if parts[i] = part.Numbers; len(parts[i]) != len(parts[0]) {
			return v, r.errorf("the parts of this POSIXlt differ in length; convert it with format first")
		}
	}
	times := vector(parts[0])
	times.spell(func(i int, seconds float64) string {
		minute := time.Date(int(parts[5][i])+1900, time.Month(parts[4][i]+1), int(parts[3][i]), int(parts[2][i]), int(parts[1][i]), 0, 0, time.UTC)
		return minute.Add(time.Duration(math.Round(seconds*1e6)) * time.Microsecond).Format(time.DateTime + fractionLayout)
	})
	return times, nil
}
