package result

import (
	"github.com/mcl-lang/mcl/internal/base/each"
)

// Fields are kind and value, then warnings if there are any.
func (v *Value) Fields() Record {
	fields := Record{{"kind", Text("value")}, {"value", v.Value}}
	if len(v.Warnings) > 0 {
		fields = append(fields, warningsField(v.Warnings))
	}
	return fields
}

// Fields are kind, value, se, method, diagnostics and warnings.
func (e *Estimate) Fields() Record {
	return Record{
		{"kind", Text("estimate")},
		{"value", nest(e.Shape, e.Value)},
		{"se", nest(e.Shape, e.SE)},
		{"method", Text(e.Method)},
		diagnosticsField(e.Diagnostics),
		warningsField(e.Warnings),
	}
}

// Fields are kind, method, reason, seed, draws, variables, diagnostics and warnings.
func (f *Fit) Fields() Record {
	variables := List(each.Map(f.Variables, func(s Summary) Datum { return s.Record() }))
	return Record{
		{"kind", Text("fit")},
		{"method", Text(f.Method)},
		{"reason", Text(f.Reason)},
		{"seed", Number(f.Seed)},
		{"draws", Number(f.Draws)},
		{"variables", variables},
		diagnosticsField(f.Diagnostics),
		warningsField(f.Warnings),
	}
}

// Record is the summary as one of a fit's variables, or as a row of a table.
func (s Summary) Record() Record {
	return Record{
		{"name", Text(s.Name)},
		{"mean", Number(s.Mean)},
		{"mcse", Number(s.MCSE)},
		{"sd", Number(s.SD)},
		{"q5", Number(s.Q5)},
		{"q50", Number(s.Q50)},
		{"q95", Number(s.Q95)},
		{"ess_bulk", Number(s.ESSBulk)},
		{"ess_tail", Number(s.ESSTail)},
		{"rhat", Number(s.RHat)},
	}
}

// Fields are kind, method, variables, log_likelihood, iterations and warnings.
func (o *Optimum) Fields() Record {
	variables := List(each.Map(o.Variables, func(p Parameter) Datum { return p.Record() }))
	return Record{
		{"kind", Text("optimum")},
		{"method", Text(o.Method)},
		{"variables", variables},
		{"log_likelihood", Number(o.LogLikelihood)},
		{"iterations", Number(o.Iterations)},
		warningsField(o.Warnings),
	}
}

// Record is the parameter as one of an optimum's variables.
func (p Parameter) Record() Record {
	return Record{{"name", Text(p.Name)}, {"value", Number(p.Value)}, {"se", Number(p.SE)}}
}

// Fields are kind, rows and warnings, then diagnostics if there are any.
func (t *Table) Fields() Record {
	rows := List(each.Map(t.Rows, func(row Record) Datum { return row }))
	fields := Record{{"kind", Text("table")}, {"rows", rows}, warningsField(t.Warnings)}
	if len(t.Diagnostics) > 0 {
		fields = append(fields, diagnosticsField(t.Diagnostics))
	}
	return fields
}

// WarningsOf returns the warnings that a result carries.
func WarningsOf(r Result) []Warning {
	switch r := r.(type) {
	case *Value:
		return r.Warnings
	case *Estimate:
		return r.Warnings
	case *Fit:
		return r.Warnings
	case *Optimum:
		return r.Warnings
	case *Table:
		return r.Warnings
	}
	return nil
}

func warningsField(warnings []Warning) Field {
	list := each.Map(warnings, func(w Warning) Datum { return Record{{"code", Text(w.Code)}, {"message", Text(w.Message)}} })
	return Field{"warnings", List(list)}
}

func diagnosticsField(diagnostics []Diagnostic) Field {
	fields := each.Map(diagnostics, func(d Diagnostic) Field { return Field{d.Name, Number(d.Value)} })
	return Field{"diagnostics", Record(fields)}
}

// nest arranges values, which are in row order, as lists of lists. Values that are not there are NA.
func nest(shape []int, values []float64) Datum {
	if len(shape) == 0 {
		if len(values) == 0 {
			return Number(NA())
		}
		return Number(values[0])
	}
	list := make(List, shape[0])
	for i := range list {
		stride := len(values) / len(list)
		list[i] = nest(shape[1:], values[i*stride:(i+1)*stride])
	}
	return list
}
