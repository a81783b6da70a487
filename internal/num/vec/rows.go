package vec

// AddRows adds c times the sum over k of weights[k]*matrix[k*stride+i] to dst[i].
// The elements that it reads may not overlap dst.
func AddRows(dst []float64, c float64, weights, matrix []float64, stride int) {
	if len(weights) == 0 || len(dst) == 0 {
		return
	}
	last := (len(weights) - 1) * stride
	_, _ = matrix[last], matrix[last+len(dst)-1] // the assembly checks no bounds
	if accelerated {
		addRowsAVX2(dst, weights, matrix, stride, c)
	} else {
		addRowsGo(dst, weights, matrix, stride, c)
	}
}

func addRowsGo(dst, weights, matrix []float64, stride int, c float64) {
	for k, w := range weights {
		axpyGo(dst, matrix[k*stride:][:len(dst)], c*w)
	}
}
