package eval

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// resultOf returns the result that v is, or nil.
func resultOf(v value) result.Result {
	switch v := v.(type) {
	case outcome:
		return v.Result
	case *fitValue:
		return v.Result()
	}
	return nil
}

// datum turns a constant into what is printed.
func (f frame) datum(pos ast.Pos, v value, role string) result.Datum {
	switch v := v.(type) {
	case *array:
		known := f.inst.known(pos, v)
		if known == nil {
			panic(diag.Errorf(pos, "%s depends on %s, so it has no single value to print", role, f.inst.unknownsIn(v.node)).
				Hintf("ask for summary(…) or expect(…) of it"))
		}
		f.limiter().reservePrinted(pos, known)
		return known.nest(known.shape, known.node.Values)
	case list:
		return result.List(each.Map(v, func(item value) result.Datum { return f.datum(pos, item, role) }))
	case record:
		fields := make(result.Record, len(v))
		for i, field := range v {
			fields[i] = result.Field{Name: field.name, Value: f.datum(pos, field.value, role)}
		}
		return fields
	case *distribution:
		return result.Text(describeDistribution(f, pos, v))
	case *instance:
		panic(diag.Errorf(pos, "a model has no value to print").Hintf("ask it a query, such as .infer()"))
	}
	if r := resultOf(v); r != nil {
		f.session().inherit(result.WarningsOf(r))
		f.limiter().reserveFields(pos, r)
		return r.Fields()
	}
	panic(diag.Errorf(pos, "%s is %s, which has no value to print", role, v.kind()).Hintf("a function is called with round brackets"))
}

func (a *array) nest(shape ops.Shape, values []float64) result.Datum {
	if len(shape) == 0 {
		if a.isText() && !math.IsNaN(values[0]) {
			return result.Text(a.word(values[0]))
		}
		return result.Number(values[0])
	}
	rows, width := make(result.List, shape[0]), shape[1:].Size()
	for i := range rows {
		rows[i] = a.nest(shape[1:], values[i*width:(i+1)*width])
	}
	return rows
}

// valueOf turns a field of a result into a value.
func valueOf(f frame, pos ast.Pos, d result.Datum) value {
	switch d := d.(type) {
	case result.Number:
		return scalar(float64(d))
	case result.Text:
		return text(string(d))
	case result.Bool:
		return scalar(ops.Indicator(bool(d)))
	case result.List:
		const bytesPerItem = 400 // each is an array of its own, until they are stacked
		f.limiter().reserve(pos, bytesPerItem*float64(len(d)))
		items := each.Map(d, func(item result.Datum) value { return valueOf(f, pos, item) })
		return stackOrList(f, pos, items)
	case result.Record:
		return record(each.Map(d, func(item result.Field) field { return field{item.Name, valueOf(f, pos, item.Value)} }))
	}
	return scalar(result.NA())
}

func stackOrList(f frame, pos ast.Pos, items []value) value {
	var stacked value = list(items)
	_ = attempt(func() { stacked = f.stack(pos, items) }) // unlike items stay a list
	return stacked
}

// field evaluates value.name. On a list of records, such as the rows of a table, it gives a column.
func (f frame) field(e *ast.Field, v value) value {
	var names []string
	switch v := v.(type) {
	case record:
		for _, item := range v {
			if item.name == e.Name {
				return item.value
			}
			names = append(names, item.name)
		}
	case list:
		column := each.Map(v, func(row value) value { return f.field(e, row) })
		return stackOrList(f, e.Pos, column)
	case *instance:
		panic(diag.Errorf(e.NamePos, "a model has no fields").Hintf("ask it a query, such as .infer() or .expect(%s)", e.Name))
	default:
		r := resultOf(v)
		if r == nil {
			panic(diag.Errorf(e.NamePos, "%s is %s, and has no field %s", subject(e.Value, "this"), v.kind(), e.Name))
		}
		f.session().inherit(result.WarningsOf(r))
		f.limiter().reserveFields(e.Pos, r)
		for _, item := range r.Fields() {
			if item.Name == e.Name {
				return valueOf(f, e.Pos, item.Value)
			}
			names = append(names, item.Name)
		}
	}
	err := diag.Errorf(e.NamePos, "%s has no field %s", subject(e.Value, v.kind()), e.Name).Hintf("its fields are %s", listing(names))
	panic(diag.Suggest(err, e.Name, names))
}
