package conjugate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Linear is the whole posterior of a normal linear model, whose variances are known, or known up to one factor.
type Linear struct {
	// LogEvidence is the log of the integral of the prior times the likelihood.
	LogEvidence float64

	// scale, if not nil, is that factor or its reciprocal. marginal is its inverse gamma or gamma distribution.
	scale    *model.Site
	marginal model.Dist

	// Given a scale of 1, the other unknowns, end to end, are mean plus root times standard normals.
	sites  []*model.Site
	starts map[*graph.Node]int
	mean   []float64
	root   *mat.Dense
	sums   *analysis.AffineFinder
}

// FindLinear returns nil unless the posterior is proper and of that kind.
func FindLinear(p *model.Posterior) *Linear {
	l, dim := &Linear{starts: map[*graph.Node]int{}}, 0
	var leaves []*graph.Node
	for _, site := range p.Unknowns {
		switch {
		case isGaussian(site.Dist):
			l.sites, l.starts[site.Leaf], leaves = append(l.sites, site), dim, append(leaves, site.Leaf)
			dim += site.Leaf.Size
		case l.scale == nil && site.Leaf.Size == 1:
			l.scale = site
		default:
			return nil
		}
	}
	l.sums = analysis.AffineIn(leaves...)
	dependence := graph.DependenceOn(leaves...)
	terms := slices.DeleteFunc(p.AllTerms(), func(t model.Term) bool { return t.Dist.Family.IsFlat() || !dependence.Has(t.Nodes()...) })
	curved := func(t model.Term) bool {
		return !isGaussian(t.Dist) || dependence.Has(t.Dist.Params[1]) || l.sums.Of(t.Value) == nil || l.sums.Of(t.Dist.Params[0]) == nil
	}
	if len(terms) == 0 || slices.ContainsFunc(terms, curved) || l.scale != nil && !l.findScale(p, terms) {
		return nil
	}
	if !l.solve(terms) || l.scale != nil && !l.integrate() || !l.weigh(p) {
		return nil
	}
	return l
}

// weigh sets LogEvidence from the densities at the mean, and reports whether it is finite.
func (l *Linear) weigh(p *model.Posterior) (ok bool) {
	dim := float64(len(l.mean))
	peak := -dim / 2 * math.Log(2*math.Pi)
	for i := range l.mean {
		peak -= math.Log(l.root.At(i, i)) // the root is triangular
	}
	point, own := l.split(graph.Const(l.mean)), graph.Scalar(peak)
	if l.scale != nil {
		centre := Full{Site: l.scale, Dist: l.marginal}.Centre()
		point[l.scale.Leaf] = centre
		own = graph.Add(l.marginal.LogDensity(centre, nil), graph.Scalar(peak-dim*l.sdPower()*math.Log(centre.Values[0])))
	}
	l.LogEvidence, ok = logEvidence(p, point, own)
	return ok
}

func isGaussian(d model.Dist) bool {
	return d.Family.IsNormal() || d.Family.IsFlat() || d.Family.IsMVNormal()
}

// findScale sets marginal to the scale's conditional, and reports whether it multiplies every variance.
func (l *Linear) findScale(p *model.Posterior, terms []model.Term) bool {
	d, ok := unshifted(p, l.scale)
	if !ok || d.Family.AsPrior.Kernel != dist.GammaKernel && d.Family.AsPrior.Kernel != dist.InvGammaKernel {
		return false
	}
	l.marginal = d
	a := analyse(p, l.scale)
	return !slices.ContainsFunc(terms, func(t model.Term) bool {
		if !t.Dist.Family.IsNormal() || a.freeExcept(t, 2) == nil {
			return true
		}
		index, _ := a.monomial(t.Dist.Params[1], l.sdPower())
		return index == nil || !index.Is(0)
	})
}

// sdPower is the power of the scale to which every sd is proportional.
func (l *Linear) sdPower() float64 {
	if l.marginal.Family.AsPrior.Kernel == dist.GammaKernel {
		return -0.5
	}
	return 0.5
}

// solve finds the mean and the covariance from the gradient of the log density, which is linear.
func (l *Linear) solve(terms []model.Term) bool {
	// A long step loses none of the curvature to rounding.
	const far = 0x1p100
	space := model.Flatten(l.sites)
	if l.scale != nil {
		space.Values[l.scale.Leaf] = graph.Scalar(1)
	}
	density := space.At((&model.Posterior{Terms: terms}).LogLikelihood())
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: density})
	if err != nil {
		return false
	}
	dim, at := space.Point.Size, program.Density()
	point, origin, slope := make([]float64, dim), make([]float64, dim), make([]float64, dim)
	precision := mat.NewSymDense(dim, nil)
	finite := !math.IsInf(at.Gradient(point, origin), 0)
	for j := range dim {
		point[j] = far
		finite = finite && !math.IsInf(at.Gradient(point, slope), 0)
		point[j] = 0
		for i := range j + 1 {
			precision.SetSym(i, j, (origin[i]-slope[i])/far)
		}
	}
	if !finite {
		return false
	}
	if l.root = covarianceRoot(precision); l.root == nil {
		return false
	}
	mean := mat.NewVecDense(dim, point)
	for range 3 { // the first Newton step is exact, and the others mend its rounding
		var whitened, step mat.VecDense
		at.Gradient(point, slope)
		whitened.MulVec(l.root.T(), mat.NewVecDense(dim, slope))
		step.MulVec(l.root, &whitened)
		mean.AddVec(mean, &step)
	}
	l.mean = point
	return true
}

// covarianceRoot is nil if the precision is singular, or so nearly that its inverse has few good digits.
func covarianceRoot(precision *mat.SymDense) *mat.Dense {
	const worstCondition = 1e10
	dim := precision.SymmetricDim()
	scales, scaled := make([]float64, dim), mat.NewSymDense(dim, nil)
	for j := range dim {
		if !(precision.At(j, j) > 0) {
			return nil
		}
		scales[j] = 1 / math.Sqrt(precision.At(j, j))
		for i := range j + 1 {
			scaled.SetSym(i, j, precision.At(i, j)*scales[i]*scales[j])
		}
	}
	var cholesky mat.Cholesky
	var inverse mat.TriDense
	if !cholesky.Factorize(scaled) || !(cholesky.Cond() < worstCondition) || inverse.InverseTri(cholesky.RawU()) != nil {
		return nil
	}
	root := mat.NewDense(dim, dim, nil)
	root.Apply(func(i, _ int, v float64) float64 { return v * scales[i] }, &inverse)
	return root
}

// integrate turns the scale's conditional into its marginal, and reports whether that is proper.
func (l *Linear) integrate() bool {
	params := graph.Substitute(l.split(graph.Const(l.mean))).Nodes(l.marginal.Params)
	params[0] = graph.Sub(params[0], graph.Scalar(float64(len(l.mean))/2))
	l.marginal.Params = params
	return !slices.ContainsFunc(params, func(n *graph.Node) bool { return !n.IsConst() || !(n.Values[0] > 1e-20) })
}

func (l *Linear) split(point *graph.Node) map[*graph.Node]*graph.Node {
	return graph.Split(point, model.LeavesOf(l.sites))
}

// Draws has a joint draw from the posterior, by the leaves of the unknowns.
func (l *Linear) Draws() map[*graph.Node]*graph.Node {
	dim := len(l.mean)
	standard := model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(1)}}
	noise := square(dim).times(graph.Const(l.root.RawMatrix().Data), standard.Draw(l.sites[0].ElementName(0), dim))
	if l.scale == nil {
		return l.split(graph.Add(graph.Const(l.mean), noise))
	}
	scale := l.marginal.Draw(l.scale.ElementName(0), 1)
	draws := l.split(graph.Add(graph.Const(l.mean), graph.Mul(noise, graph.Map(ops.Pow, scale, graph.Scalar(l.sdPower())))))
	draws[l.scale.Leaf] = scale
	return draws
}

// MarginalOf is the distribution of a scalar that is the scale, or is linear in the other unknowns.
func (l *Linear) MarginalOf(n *graph.Node) (Marginal, bool) {
	if l.scale != nil && n == l.scale.Leaf {
		return elementOf(l.marginal, 0, 0), true
	}
	form := l.sums.Of(n)
	if form == nil || !form.Offset.IsConst() {
		return Marginal{}, false
	}
	mean, loadings := form.Offset.Values[0], make([]float64, len(l.mean))
	for _, term := range form.Terms {
		if !term.Coef.IsConst() {
			return Marginal{}, false
		}
		at := l.starts[term.Source] + int(term.Index[0])
		mean += term.Coef.Values[0] * l.mean[at]
		vec.Axpy(loadings, term.Coef.Values[0], l.root.RawRowView(at))
	}
	sd := math.Sqrt(vec.SumSquares(loadings))
	if l.scale == nil {
		return Marginal{Family: dist.Normal, Params: []float64{mean, sd}}, sd > 0
	}
	shape, rate := l.marginal.Params[0].Values[0], l.marginal.Params[1].Values[0]
	return Marginal{Family: dist.StudentT, Params: []float64{2 * shape, mean, sd * math.Sqrt(rate/shape)}}, sd > 0
}
