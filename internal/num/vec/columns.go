package vec

const (
	columnsInPass = 4
	rowsInBlock   = 2048 // a block of the shared vector stays in the first cache while the columns stream by
)

// Combine adds the sum over j of weights[j]*columns[j][i] to dst[i]. No column may overlap dst.
func Combine(dst []float64, columns [][]float64, weights []float64) {
	CombineFrom(dst, columns, weights, 0)
}

// CombineFrom is Combine for the rows of the columns from first on.
func CombineFrom(dst []float64, columns [][]float64, weights []float64, first int) {
	requireRows(columns, first, len(dst))
	for start := 0; start < len(dst); start += rowsInBlock {
		block := dst[start:min(start+rowsInBlock, len(dst))]
		for j := 0; j < len(columns); j += columnsInPass {
			end := min(j+columnsInPass, len(columns))
			if accelerated {
				combineAVX2(block, columns[j:end], weights[j:end], first+start)
			} else {
				combineGo(block, columns[j:end], weights[j:end], first+start)
			}
		}
	}
}

// Dots sets out[j] = Dot(x, columns[j]).
func Dots(out []float64, columns [][]float64, x []float64) {
	clear(out)
	AddDotsFrom(out, columns[:len(out)], x, 0)
}

// AddDotsFrom adds Dot(x, columns[j][first:]) to out[j], for each column.
func AddDotsFrom(out []float64, columns [][]float64, x []float64, first int) {
	requireRows(columns, first, len(x))
	for start := 0; start < len(x); start += rowsInBlock {
		block := x[start:min(start+rowsInBlock, len(x))]
		for j := 0; j < len(columns); j += columnsInPass {
			end := min(j+columnsInPass, len(columns))
			if accelerated {
				dotsAVX2(out[j:end], columns[j:end], block, first+start)
			} else {
				dotsGo(out[j:end], columns[j:end], block, first+start)
			}
		}
	}
}

// requireRows makes the bounds checks that the assembly does not.
func requireRows(columns [][]float64, first, count int) {
	for _, column := range columns {
		_ = column[first : first+count]
	}
}

func combineGo(dst []float64, columns [][]float64, weights []float64, start int) {
	for j, column := range columns {
		axpyGo(dst, column[start:], weights[j])
	}
}

func dotsGo(out []float64, columns [][]float64, x []float64, start int) {
	for j, column := range columns {
		out[j] += dotGo(x, column[start:])
	}
}
