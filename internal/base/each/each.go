// Package each has the Map that package slices lacks.
package each

// Map has f of each item, in order. It is never nil.
func Map[T, U any](items []T, f func(T) U) []U {
	mapped := make([]U, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}
