package eval

import (
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// storedValue is a constant as a file holds it. An estimate becomes its value.
func storedValue(v value) (stored fitfile.Value, ok bool) {
	switch v := v.(type) {
	case *array:
		return storedArray(v), v.node.IsConst() && v.over == nil
	case list:
		stored.Kind, stored.Items = fitfile.KindList, make([]fitfile.Value, len(v))
		for i, item := range v {
			if stored.Items[i], ok = storedValue(item); !ok {
				return stored, false
			}
		}
		return stored, true
	case record:
		items, names := make(list, len(v)), make([]string, len(v))
		for i, item := range v {
			items[i], names[i] = item.value, item.name
		}
		stored, ok = storedValue(items)
		stored.Kind, stored.Fields = fitfile.KindRecord, names
		return stored, ok
	case outcome:
		if estimate, ok := v.Result.(*result.Estimate); ok {
			return storedArray(&array{shape: estimate.Shape, node: graph.Const(estimate.Value)}), true
		}
	}
	return stored, false
}

func storedArray(a *array) fitfile.Value {
	stored := fitfile.Value{Kind: fitfile.KindNumbers, Shape: a.shape, Numbers: fitfile.Numbers{Values: a.node.Values}, Levels: a.levels, Condition: a.condition}
	if a.isText() {
		stored.Kind, stored.Words = fitfile.KindText, a.words
	}
	for _, l := range a.axes {
		var axis fitfile.Axis
		if l != nil {
			axis.Labels, axis.Numbers.Values = l.names, l.numbers
		}
		stored.Axes = append(stored.Axes, axis)
	}
	return stored
}

func loadedValue(stored fitfile.Value) value {
	switch stored.Kind {
	case fitfile.KindList:
		return list(each.Map(stored.Items, loadedValue))
	case fitfile.KindRecord:
		fields := make(record, len(stored.Items))
		for i, item := range stored.Items {
			fields[i] = field{stored.Fields[i], loadedValue(item)}
		}
		return fields
	}
	a := &array{shape: stored.Shape, node: graph.Const(stored.Numbers.Values), levels: stored.Levels, condition: stored.Condition}
	if stored.Kind == fitfile.KindText {
		a.words = append([]string{}, stored.Words...)
	}
	for _, axis := range stored.Axes {
		var l *labels
		if len(axis.Labels) > 0 {
			l = &labels{names: axis.Labels, numbers: axis.Numbers.Values}
		}
		a.axes = append(a.axes, l)
	}
	return a
}
