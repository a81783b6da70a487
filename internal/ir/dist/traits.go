package dist

import "github.com/mcl-lang/mcl/internal/ir/ops"

// Traits is what passes and methods may assume of a family. Each family states its own, and no other code asks
// which family it has. A field left at zero claims nothing, so it can only forgo a shortcut. Truncated, censored,
// ordered and mixture families claim nothing.
type Traits struct {
	// moments gives the mean and variance, for valid parameters. It is nil, or gives NaN, if there is no mean.
	moments func(p []float64) (mean, variance float64)

	// These are places among the arguments of LogPDF, where the draw is first, so 0 means none.
	Location, Scale, DF int
	// Gaussian says how a normal family is given its spread. With an SD and no Location it is folded at zero.
	Gaussian Spread
	// Student marks a Student t, which has one degree of freedom if it has no DF, and is folded likewise.
	Student bool
	// OfLog is the location-scale family that the log of the draw has, at the same parameters.
	OfLog *Family
	// Constant says that the density is the same all over the support.
	Constant bool

	// InvitesModes marks tails so heavy that data can be outliers, so that a posterior may have several modes.
	InvitesModes bool
	// SafeShapes has, for the leading parameters, the least values at which draws seldom round to a bound.
	SafeShapes []float64

	Response Response
	Link     Link
	// Linked is the same family with its canonical link, if this one has none.
	Linked *Family

	// AsPrior is the density as a function of the draw, and AsLikelihood as one of the last parameter.
	AsPrior, AsLikelihood Conjugacy
	// Centre is a draw whose log density is sure to be finite and loses few digits.
	Centre *Formula

	Fused Fused
}

// Spread is what the last parameter of a normal family is. Any other is its mean.
type Spread uint8

// The spreads. All but SD are matrices.
const (
	SD Spread = iota + 1
	Covariance
	Cholesky
	Precision
)

// With shapes this large, fewer than one draw in 10,000 rounds to 0 or to 1.
const safeAtZero, safeAtOne = 0.02, 0.3

// Response is what a family counts, as the outcome of a generalised linear model.
type Response uint8

// The responses.
const (
	Binary  Response = iota + 1 // 0 or 1
	Trials                      // successes, in as many trials as the first parameter says
	Events                      // with no upper limit
	Classes                     // one of several, or the count in each
	Ordinal                     // one of several, with a predictor and then cutpoints
)

// Link is the function of a response's probability or mean that is its parameter.
type Link uint8

// The links.
const (
	Identity Link = iota
	Logit
	Probit
	Log
)

// Conjugacy says that a density is proportional to a Kernel, whose parameters the formulas give.
type Conjugacy struct {
	Kernel Kernel
	Params []*Formula
}

// Kernel is the form of a density as a function of one argument, u. The powers in a prior are one less than
// its parameters. The kernels of arrays need no formulas.
type Kernel uint8

// The kernels.
const (
	GammaKernel    Kernel = iota + 1 // u^a exp(-b u)
	InvGammaKernel                   // that of 1/u, for a prior
	BetaKernel                       // u^a (1-u)^b
	PoissonKernel                    // a^u / u!
	DirichletKernel
	WishartKernel
	InvWishartKernel
)

func (k Kernel) of(params ...*Formula) Conjugacy { return Conjugacy{k, params} }

// Formula is Op of Args. Without an Op it is the argument of LogPDF at Place or, if that is negative, Value.
type Formula struct {
	Op    *ops.Elementwise
	Args  []*Formula
	Place int
	Value float64
}

func argument(place int) *Formula                            { return &Formula{Place: place} }
func number(value float64) *Formula                          { return &Formula{Place: -1, Value: value} }
func formula(op *ops.Elementwise, args ...*Formula) *Formula { return &Formula{Op: op, Args: args} }

// Fused names the kernel of package fused that sums the family's log densities.
type Fused uint8

// The fused kernels.
const (
	FusedLocationScale Fused = iota + 1 // for a scalar Gaussian or Student family, or its exponential
	FusedExponential
	FusedGamma
	FusedTrials
	FusedPoisson
	FusedNegBinomial
)

// The methods below take a nil family, which is that of a factor.

// IsNormal reports whether the parameters are the mean and sd of a normal.
func (f *Family) IsNormal() bool { return f != nil && f.Gaussian == SD && f.Location != 0 }

// IsMVNormal reports whether the parameters are the mean of a normal vector and a matrix.
func (f *Family) IsMVNormal() bool { return f != nil && f.Gaussian > SD }

// IsFlat reports whether the density is 1 everywhere.
func (f *Family) IsFlat() bool { return f != nil && f.Constant && f.Improper }

// Is reports whether the family has that response and link.
func (f *Family) Is(response Response, link Link) bool {
	return f != nil && f.Response == response && f.Link == link
}

// Predictor finds, among the parameters of a scalar family, the one that is on the scale of a link.
func (f *Family) Predictor() (at int, ok bool) {
	if f == nil || f.Link == Identity || f.Joint != nil {
		return 0, false
	}
	if f.Response == Trials {
		return 1, true
	}
	return 0, true
}

// LocationScale finds, among the parameters, those that shift and stretch the draw, if there are both.
func (f *Family) LocationScale() (location, scale int, ok bool) {
	if f == nil || f.Location == 0 {
		return 0, 0, false
	}
	return f.Location - 1, f.Scale - 1, true
}
