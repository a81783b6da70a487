//go:build !linux

package limits

// machineMemory sets no bound on systems that swap without one.
func machineMemory() int64 { return Unbounded }

func addressesLeft() float64 { return Unbounded }
