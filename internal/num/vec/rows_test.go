package vec

import "testing"

func TestAddRows(t *testing.T) {
	const stride = 41
	matrix, weights := make([]float64, 5*stride), []float64{2, -1, 3, 0.5, 7}
	for i := range matrix {
		matrix[i] = float64(i * i % 17)
	}
	for count := range len(weights) + 1 {
		for width := range stride {
			dst := make([]float64, stride)
			Fill(dst, 1)
			AddRows(dst[:width], -2, weights[:count], matrix, stride)
			for i, got := range dst {
				want := 1.0
				for k := 0; k < count && i < width; k++ {
					want -= 2 * weights[k] * matrix[k*stride+i]
				}
				if got != want {
					t.Fatalf("%d rows of %d: element %d is %v, want %v", count, width, i, got, want)
				}
			}
		}
	}
}
