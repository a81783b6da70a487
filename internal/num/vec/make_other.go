//go:build !linux

package vec

// Make allocates n numbers that will all be written.
func Make(n int) []float64 { return make([]float64, n) }
