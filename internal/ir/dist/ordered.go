package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// OrderedExtras is the number of parameters that an ordered family has before those of its elements.
const OrderedExtras = 2

// LeastOrderLogProbability is the rarest order of unlike elements that is drawn, which is done by rejection.
const LeastOrderLogProbability = -9.0

// Ordered returns the family of increasing vectors of draws from f, a continuous scalar family.
// Its parameters are any vector as long as a draw, the value of OrderLogProbability, and then those of f,
// each a scalar or a vector.
func (f *Family) Ordered() *Family {
	return f.derive("ordered", func() *Family { return orderedFamily(f) })
}

func orderedFamily(base *Family) *Family {
	params := []Param{{Name: "elements", Rank: 1}, {Name: "log probability of the order", Domain: Extended}}
	for _, param := range base.Params {
		params = append(params, Param{Name: param.Name, Rank: 1, Domain: param.Domain})
	}
	shape := func(params []ops.Shape, _ [][]float64) (ops.Shape, error) { return params[0], nil }
	return &Family{
		Name: "ordered " + base.Name, Params: params, Support: Support{Kind: Ascending},
		Improper: base.Improper, Undrawable: base.Undrawable, Parts: []*Family{base},
		Joint: &Joint{
			Rank: 1, Shape: shape,
			LogPDF:  jointArray("ordered_"+base.Name, "logpdf", shape, func([]ops.Shape) jointFunction { return orderedLogPDF(base) }),
			NewDraw: func([]ops.Shape) jointSampler { return orderedDraw(base) },
		},
	}
}

// elementParams fills out with the parameters of element k.
func elementParams(out []float64, params [][]float64, k int) []float64 {
	for j, param := range params {
		out[j] = param[min(k, len(param)-1)]
	}
	return out
}

func elementsAlike(params [][]float64) bool {
	return !slices.ContainsFunc(params, func(p []float64) bool { return slices.Min(p) != slices.Max(p) })
}

func orderedLogPDF(base *Family) jointFunction {
	const first = 1 + OrderedExtras
	one, d := make([]float64, 1+len(base.Params)), make([]float64, 1+len(base.Params))
	return func(args, grads [][]float64, weight float64) float64 {
		x, total := args[0], -args[2][0]
		if !slices.IsSorted(x) {
			return jointOutside(x)
		}
		var own [][]float64
		var wanted uint64
		if grads != nil {
			own = grads[first:]
			for j, grad := range own {
				if grad != nil {
					wanted |= 2 << j
				}
			}
			jointAdd(grads[2], -weight, []float64{1})
		}
		for k := range x {
			one[0] = x[k]
			elementParams(one[1:], args[first:], k)
			value := base.LogPDF.Value(one)
			if total += value; grads == nil || base.LogPDF.Partials == nil {
				continue
			}
			if base.LogPDF.Partials(one, value, wanted|1, d); grads[0] != nil {
				grads[0][k] += weight * d[0]
			}
			for j, grad := range own {
				if grad != nil {
					grad[min(k, len(grad)-1)] += weight * d[j+1]
				}
			}
		}
		return total
	}
}

// orderedDraw sorts elements that are alike, and tries others until they come out in order.
func orderedDraw(base *Family) jointSampler {
	const triesPerExpected = 50
	one := make([]float64, len(base.Params))
	return func(r *rng.Stream, out []float64, params [][]float64) {
		own := params[OrderedExtras:]
		if elementsAlike(own) {
			elementParams(one, own, 0)
			for k := range out {
				out[k] = base.Draw(r, one)
			}
			slices.Sort(out)
			return
		}
		if len(out) == 2 && base.IsNormal() {
			drawOrderedNormals(r, out, own)
			return
		}
		if logProbability := params[1][0]; logProbability >= LeastOrderLogProbability {
			for range int(triesPerExpected * math.Exp(-logProbability)) {
				k := 0
				for ; k < len(out); k++ {
					if out[k] = base.Draw(r, elementParams(one, own, k)); k > 0 && !(out[k] > out[k-1]) {
						break
					}
				}
				if k == len(out) {
					return
				}
			}
		}
		vec.Fill(out, math.NaN())
	}
}

// drawOrderedNormals draws the positive difference, and then the first element given it.
func drawOrderedNormals(r *rng.Stream, out []float64, params [][]float64) {
	var a, b [2]float64
	elementParams(a[:], params, 0)
	elementParams(b[:], params, 1)
	mean, sd := b[0]-a[0], math.Hypot(a[1], b[1])
	if !(a[1] > 0 && b[1] > 0 && vec.Finite(mean+sd)) {
		vec.Fill(out, math.NaN())
		return
	}
	z := TruncatedStandardNormal(r, -mean/sd, math.Inf(1))
	out[0] = a[0] + a[1]/sd*(b[1]*r.Normal()-a[1]*z)
	out[1] = out[0] + max(mean+sd*z, 0)
}
