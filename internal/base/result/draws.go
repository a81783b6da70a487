package result

// Draws are equally weighted draws from a posterior.
type Draws struct {
	Names []string
	// Chains is at least 1. The chains have equal lengths, and lie one after another in each column.
	Chains int
	// Columns holds the draws of each name.
	Columns [][]float64
}
