package mcl

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// Estimate is a number with its standard error, which is 0 if the number is exact and NaN if it is not known.
type Estimate struct {
	Name      string // may be empty
	Value, SE float64
}

// Kind is the result's kind in JSON: "value", "estimate", "fit", "optimum" or "table".
// It is empty for an assertion that holds, which has no value.
func (r Result) Kind() string {
	switch inner := r.inner.(type) {
	case nil:
		return ""
	case *result.Value:
		return "value"
	case *result.Table:
		return "table"
	default:
		kind, _ := inner.Fields()[0].Value.(result.Text)
		return string(kind)
	}
}

func (r Result) isNot(wanted string) error {
	return &Error{Message: fmt.Sprintf("this result, of kind %q, is not %s", r.Kind(), wanted)}
}

// Estimates reads each element of an estimate, by row, or each variable of an optimum.
func (r Result) Estimates() ([]Estimate, error) {
	var estimates []Estimate
	switch inner := r.inner.(type) {
	case *result.Estimate:
		for i, value := range inner.Value {
			e := Estimate{Value: value, SE: NA()}
			if i < len(inner.Names) {
				e.Name = inner.Names[i]
			}
			if i < len(inner.SE) {
				e.SE = inner.SE[i]
			}
			estimates = append(estimates, e)
		}
	case *result.Optimum:
		for _, p := range inner.Variables {
			estimates = append(estimates, Estimate(p))
		}
	default:
		return nil, r.isNot("an estimate or an optimum")
	}
	return estimates, nil
}

// Estimate is Estimates for a result that has exactly one.
func (r Result) Estimate() (Estimate, error) {
	estimates, err := r.Estimates()
	if err != nil {
		return Estimate{}, err
	}
	if len(estimates) != 1 {
		return Estimate{}, &Error{Message: fmt.Sprintf("this result has %d elements, not one", len(estimates)), Hint: "use Estimates"}
	}
	return estimates[0], nil
}

// Summaries reads the variables of a fit, or the rows of summary(…).
func (r Result) Summaries() ([]Summary, error) {
	const wanted = "a fit or the table of summary"
	switch inner := r.inner.(type) {
	case *result.Fit:
		return summariesOf(inner), nil
	case *result.Table:
		summaries := make([]Summary, len(inner.Rows))
		for i, row := range inner.Rows {
			if !summaries[i].read(row) {
				return nil, r.isNot(wanted)
			}
		}
		return summaries, nil
	}
	return nil, r.isNot(wanted)
}

// read reports whether the row has every field of a summary.
func (s *Summary) read(row result.Record) bool {
	unread := map[string]*float64{
		"mean": &s.Mean, "mcse": &s.MCSE, "sd": &s.SD, "q5": &s.Q5, "q50": &s.Q50, "q95": &s.Q95,
		"ess_bulk": &s.ESSBulk, "ess_tail": &s.ESSTail, "rhat": &s.RHat,
	}
	for _, field := range row {
		if name, ok := field.Value.(result.Text); ok && field.Name == "name" {
			s.Name = string(name)
		} else if x, ok := field.Value.(result.Number); ok && unread[field.Name] != nil {
			*unread[field.Name] = float64(x)
			delete(unread, field.Name)
		}
	}
	return len(unread) == 0
}

// Numbers reads a value that is a number or an array of them, by row.
// A query can take any field of a result as such a value: "loo().se", or "draws(mu).rows.mu".
func (r Result) Numbers() ([]float64, error) {
	if value, ok := r.inner.(*result.Value); ok {
		if numbers, ok := appendNumbers(nil, value.Value); ok {
			return numbers, nil
		}
	}
	return nil, r.isNot("a value made of numbers")
}

func appendNumbers(numbers []float64, d result.Datum) (_ []float64, ok bool) {
	switch d := d.(type) {
	case result.Number:
		return append(numbers, float64(d)), true
	case result.List:
		for _, item := range d {
			if numbers, ok = appendNumbers(numbers, item); !ok {
				return nil, false
			}
		}
		return numbers, true
	}
	return nil, false
}
