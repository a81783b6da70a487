// Package vec holds loops over slices of floats.
package vec

func Sum(x []float64) float64 { return sumGo(x) }

func Dot(x, y []float64) float64 { return dotGo(x, y) }

func SumSquares(x []float64) float64 { return sumSquaresGo(x) }

func Max(x []float64) float64 { return maxGo(x) }

func Fill(dst []float64, c float64) { fillGo(dst, c) }

func Add(dst, x, y []float64) { addGo(dst, x, y) }

func Sub(dst, x, y []float64) { subGo(dst, x, y) }

func Mul(dst, x, y []float64) { mulGo(dst, x, y) }

func Div(dst, x, y []float64) { divGo(dst, x, y) }

func AddScalar(dst, x []float64, c float64) { addScalarGo(dst, x, c) }

func Scale(dst, x []float64, c float64) { scaleGo(dst, x, c) }

func Axpy(dst []float64, a float64, x []float64) { axpyGo(dst, a, x) }

func Accumulate(dst, x []float64) { accumulateGo(dst, x) }

func MulAdd(dst, x, y []float64) { mulAddGo(dst, x, y) }

func ChainMul(dst, adjoint, d []float64) { chainMulGo(dst, adjoint, d) }

func ChainDiv(dst, adjoint, d []float64) { chainDivGo(dst, adjoint, d) }

func Sqrt(dst, x []float64) { sqrtGo(dst, x) }

func Exp(dst, x []float64) { expGo(dst, x) }

func Log(dst, x []float64) { logGo(dst, x) }

func Log1p(dst, x []float64) { log1pGo(dst, x) }

func Softplus(dst, x []float64) { softplusGo(dst, x) }

func InvLogit(dst, x []float64) { invLogitGo(dst, x) }

func LogAddExp(dst, x, y []float64) { logAddExpGo(dst, x, y) }

func Gather(dst, src []float64, index []int32) { gatherGo(dst, src, index) }

func GatherAdd(dst, src []float64, index []int32) { gatherAddGo(dst, src, index) }

func GatherMulAdd(dst, src []float64, index []int32, coef []float64) {
	gatherMulAddGo(dst, src, index, coef)
}

func ScatterAdd(dst, src []float64, index []int32) { scatterAddGo(dst, src, index) }

func ScatterMulAdd(dst, src []float64, index []int32, coef []float64) {
	scatterMulAddGo(dst, src, index, coef)
}

func Combine(dst []float64, columns [][]float64, weights []float64) { combineGo(dst, columns, weights) }

func Dots(out []float64, columns [][]float64, x []float64) { dotsGo(out, columns, x) }
