package result

// Transition describes the move of a NUTS chain that led to a draw.
type Transition struct {
	// LogDensity is that of the form that was sampled, and Energy the Hamiltonian, both at the draw.
	LogDensity, Energy   float64
	Acceptance, StepSize float64
	Depth, Steps         int32
	Divergent            bool
}
