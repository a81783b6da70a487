package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// InvWishart is a matrix whose inverse is Wishart, with the inverse of scale for its scale.
var InvWishart = wishartFamily("inv_wishart", InvWishartKernel,
	func(w *wishartWorker) jointFunction { return w.inverseLogPDF },
	func(w *wishartWorker) jointSampler { return w.inverseDraw })

func (w *wishartWorker) inverseLogPDF(args, grads [][]float64, weight float64) float64 {
	return w.density(args, grads, weight, 2, 0)
}

// If scale is LLᵀ and AAᵀ is a standard Wishart, then LA⁻ᵀ is a square root of the draw.
func (w *wishartWorker) inverseDraw(r *rng.Stream, out []float64, params [][]float64) {
	if !w.set(params[0][0], params[1]) {
		vec.Fill(out, math.NaN())
		return
	}
	standard := w.bartlett(r, params[0][0])
	copy(w.root, w.scale.lower)
	for i := range w.n {
		standard.solve(w.root[i*w.n:][:w.n])
	}
	jointGram(out, w.root, w.n)
}
