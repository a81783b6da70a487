package mcl

import (
	"bytes"
	"io"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/render"
)

// Result is the value of one expression statement.
type Result struct{ inner result.Result }

// Warning says that a result may not be trusted, and what to do next.
type Warning struct {
	Code    string // such as "low_ess" or "divergences"
	Message string
}

// Draws are equally weighted draws from a posterior.
type Draws struct {
	Names []string
	// Chains is at least 1. The chains have equal lengths, and lie one after another in each column.
	Chains int
	// Columns holds the draws of each name.
	Columns [][]float64
}

// String is the result as the command prints it: whole lines, followed by its warnings.
func (r Result) String() string {
	if r.inner == nil {
		return ""
	}
	return render.Text(r.inner)
}

// MarshalJSON is the result as the command prints it under --json, without the line end. It never fails.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.inner == nil {
		return []byte("null"), nil
	}
	return bytes.TrimSuffix(render.JSON(r.inner), []byte("\n")), nil
}

// WriteJSON writes the line that the command prints under --json, a block at a time, and stops at the first error of w.
func (r Result) WriteJSON(w io.Writer) error {
	if r.inner == nil {
		_, err := io.WriteString(w, "null\n")
		return err
	}
	return render.WriteJSON(w, r.inner)
}

// Warnings are the reasons not to trust the result, with those of any fit that it was computed from.
func (r Result) Warnings() []Warning {
	var warnings []Warning
	for _, w := range result.WarningsOf(r.inner) {
		warnings = append(warnings, Warning(w))
	}
	return warnings
}
