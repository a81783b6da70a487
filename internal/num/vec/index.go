package vec

// These loops have no assembly: each index needs its bounds check, and on many processors
// the gather instruction is no quicker than separate loads.

// Gather sets dst[i] = src[index[i]].
func Gather(dst, src []float64, index []int32) {
	for i, j := range index[:len(dst)] {
		dst[i] = src[j]
	}
}

// GatherAdd adds src[index[i]] to dst[i].
func GatherAdd(dst, src []float64, index []int32) {
	for i, j := range index[:len(dst)] {
		dst[i] += src[j]
	}
}

// GatherMulAdd adds src[index[i]]*coef[i] to dst[i].
func GatherMulAdd(dst, src []float64, index []int32, coef []float64) {
	coef = coef[:len(dst)]
	for i, j := range index[:len(dst)] {
		dst[i] += src[j] * coef[i]
	}
}

// An addition to memory must wait for the last one to the same place. So a scatter walks the four
// quarters of its source side by side, which breaks up runs, and if the targets are few each quarter
// adds to a bank of its own.
const (
	bankSize   = 32
	worthABank = 256 // the least length of source that repays clearing and merging the banks
)

type banks [4][bankSize]float64

func (b *banks) mergeInto(dst []float64) {
	for j := range dst {
		dst[j] += (b[0][j] + b[1][j]) + (b[2][j] + b[3][j])
	}
}

func quarters[T float64 | int32](x []T, n int) (a, b, c, d []T) {
	return x[:n], x[n:][:n], x[2*n:][:n], x[3*n:][:n]
}

// ScatterAdd adds src[i] to dst[index[i]], for each element of src.
func ScatterAdd(dst, src []float64, index []int32) {
	n := len(src) / 4
	s0, s1, s2, s3 := quarters(src, n)
	i0, i1, i2, i3 := quarters(index, n)
	if len(dst) <= bankSize && len(src) >= worthABank {
		var b banks
		for i := range s0 {
			b[0][i0[i]] += s0[i]
			b[1][i1[i]] += s1[i]
			b[2][i2[i]] += s2[i]
			b[3][i3[i]] += s3[i]
		}
		b.mergeInto(dst)
	} else {
		for i := range s0 {
			dst[i0[i]] += s0[i]
			dst[i1[i]] += s1[i]
			dst[i2[i]] += s2[i]
			dst[i3[i]] += s3[i]
		}
	}
	for i := 4 * n; i < len(src); i++ {
		dst[index[i]] += src[i]
	}
}

// ScatterMulAdd adds src[i]*coef[i] to dst[index[i]], for each element of src.
func ScatterMulAdd(dst, src []float64, index []int32, coef []float64) {
	if len(src) < worthABank {
		for i, v := range src {
			dst[index[i]] += v * coef[i]
		}
		return
	}
	var products [1024]float64
	for start := 0; start < len(src); start += len(products) {
		block := products[:min(len(products), len(src)-start)]
		Mul(block, src[start:], coef[start:])
		ScatterAdd(dst, block, index[start:])
	}
}
