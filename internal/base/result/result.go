// Package result holds what a script prints. A number that does not apply is NA.
package result

// Result is a *Value, *Estimate, *Fit, *Optimum or *Table.
type Result interface {
	// Fields are the result's JSON fields, in order, beginning with its kind.
	Fields() Record
}

// Warning says that a result may not be trusted, and what to do next.
type Warning struct {
	Code    string
	Message string
}

// The codes of warnings.
const (
	LowESS         = "low_ess"
	NotConverged   = "not_converged"
	Divergences    = "divergences"
	HeavyTails     = "heavy_tails"
	BoundExceeded  = "bound_exceeded"
	RareEvent      = "rare_event"
	Multimodal     = "multimodal"
	Improper       = "improper"
	Approximate    = "approximate"
	Interrupted    = "interrupted"
	Miscalibrated  = "miscalibrated"
	LabelSwitching = "label_switching"
	FailedRuns     = "failed_runs"
	Undefined      = "undefined"    // some draws of a quantity are NaN or infinite
	ControlMean    = "control_mean" // a control variate's draws belie its stated mean
)

// Diagnostic is a named figure about a run, such as "acceptance" or "pareto_k".
type Diagnostic struct {
	Name  string
	Value float64
}

// Value is a number, text, array or record.
type Value struct {
	Value Datum
	// Picture marks a Text that is a drawing, whose lines are shown as they are.
	Picture bool
	// Warnings are those of any fit that the value was computed from.
	Warnings []Warning
}

// Estimate is a number, or an array of them, with its Monte Carlo error.
type Estimate struct {
	Shape       []int    // empty for a scalar
	Names       []string // of the elements, for the text form; may be nil
	Value, SE   []float64
	Method      string
	Diagnostics []Diagnostic
	Warnings    []Warning
}

// Summary describes the distribution of one scalar.
type Summary struct {
	Name                   string
	Mean, MCSE, SD         float64
	Q5, Q50, Q95           float64
	ESSBulk, ESSTail, RHat float64
}

// Fit summarises a posterior.
type Fit struct {
	Method      string
	Reason      string
	Seed        uint64
	Draws       int
	Variables   []Summary
	Diagnostics []Diagnostic
	Warnings    []Warning
}

// Parameter is one coordinate of an optimum.
type Parameter struct {
	Name      string
	Value, SE float64
}

// Optimum is a posterior mode or a maximum of the likelihood.
type Optimum struct {
	Method        string
	Variables     []Parameter
	LogLikelihood float64
	Iterations    int
	Warnings      []Warning
}

// Table is rows that have the same fields.
type Table struct {
	Rows []Record
	// Diagnostics are about the whole table. Most tables have none.
	Diagnostics []Diagnostic
	Warnings    []Warning
}

// Draws are equally weighted draws from a posterior.
type Draws struct {
	Names []string
	// Chains is at least 1. The chains have equal lengths, and lie one after another in each column.
	Chains int
	// Columns holds the draws of each name.
	Columns [][]float64
}

// Transition describes the move of a NUTS chain that led to a draw.
type Transition struct {
	// LogDensity is that of the form that was sampled, and Energy the Hamiltonian, both at the draw.
	LogDensity, Energy   float64
	Acceptance, StepSize float64
	Depth, Steps         int32
	Divergent            bool
}
