package samplers

import (
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// ErrNoBridge says that the draws and a proposal fitted to them have too little in common.
var ErrNoBridge = errors.New("no proposal could be fitted that overlaps the draws")

// Bridged is an estimate of the log of a density's integral.
type Bridged struct {
	LogIntegral, SE float64
	// Shared is about the number of effective draws in the region that the target and the proposal share.
	Shared float64
}

// Bridge estimates the integral of a target from draws of it, by the iterated optimal bridge of Meng and Wong
// (1996). The first half of each chain fits the proposal, and the second half meets fresh draws from that.
// The error is Frühwirth-Schnatter's (2004), and allows for autocorrelation and weights.
func Bridge(run Run, target Target, sample Sample) (Bridged, error) {
	fitting, held := halves(sample)
	proposal := fitProposal(fitting)
	if proposal == nil {
		return Bridged{}, ErrNoBridge
	}
	densities := parallel.NewScratch(run.Threads, target.New)
	fresh := newImportance(run, target.Dim, laplaceBlock, func(worker int) Proposer { return newSkewProposer(proposal, densities.Of(worker)) })
	if err := fresh.Extend(sample.Count); err != nil {
		return Bridged{}, err
	}
	logRatios := make([]float64, held.Count)
	parallel.For(run.Context, run.Threads, ceilDiv(held.Count, laplaceBlock), func(worker, b int) {
		from, to := b*laplaceBlock, min(held.Count, (b+1)*laplaceBlock)
		proposal.logRatios(densities.Of(worker), held.Points[from*held.Dim:to*held.Dim], logRatios[from:to])
	})
	if err := run.Context.Err(); err != nil {
		return Bridged{}, err
	}
	return solveBridge(logRatios, stats.Design{Chains: held.Chains, Weights: stats.Weights(held.LogWeights)}, fresh.Sample().LogWeights)
}

// halves cuts every chain in two.
func halves(sample Sample) (first, second Sample) {
	chains := max(sample.Chains, 1)
	length := sample.Count / chains
	part := func(from, to int) Sample {
		half := Sample{Dim: sample.Dim, Count: chains * (to - from), Chains: sample.Chains}
		for c := range chains {
			half.Points = append(half.Points, sample.Points[(c*length+from)*sample.Dim:(c*length+to)*sample.Dim]...)
			if sample.LogWeights != nil {
				half.LogWeights = append(half.LogWeights, sample.LogWeights[c*length+from:c*length+to]...)
			}
		}
		return half
	}
	return part(0, length/2), part(length/2, length)
}

// fitProposal matches the mean, covariance and skewness of a sample. It returns nil if some coordinate never moves.
func fitProposal(sample Sample) *skewT {
	dim, weights := sample.Dim, stats.Weights(sample.LogWeights)
	if sample.Count < 2 {
		return nil
	}
	if weights == nil {
		weights = slices.Repeat([]float64{1 / float64(sample.Count)}, sample.Count)
	}
	p := &skewT{mean: make([]float64, dim)}
	columns, sds, weighted := toColumns(sample.Points, dim), make([]float64, dim), make([]float64, sample.Count)
	correlations := make([]float64, dim*(dim-1)/2)
	for j, column := range columns {
		p.mean[j] = vec.Dot(weights, column)
		vec.AddScalar(column, column, -p.mean[j])
		vec.Mul(weighted, weights, column)
		if sds[j] = math.Sqrt(vec.Dot(weighted, column)); !vec.Finite(math.Log(sds[j])) {
			return nil
		}
		vec.Scale(column, column, 1/sds[j])
		vec.Mul(weighted, weights, column)
		vec.Dots(correlations[j*(j-1)/2:][:j], columns[:j], weighted)
	}
	if p.factor = correlationFactor(correlations, dim, stats.KishESS(weights)); p.factor == nil {
		return nil
	}
	for j, row := range splitRows(p.factor, dim) {
		vec.Scale(row, row, sds[j])
	}
	p.sides = newMoments(p, sample.Points, nil, weights).sides()
	p.tails = tails{usualDF(dim), math.Sqrt(1 - 2/usualDF(dim))}
	return p
}

// correlationFactor is the Cholesky factor of the matrix with these elements below its diagonal.
// They are shrunk where the draws are too few to estimate them all.
func correlationFactor(below []float64, dim int, draws float64) []float64 {
	if draws < float64(2*dim*dim) {
		noise := make([]float64, len(below))
		for i, r := range below {
			noise[i] = 1.5 * (1 - r*r) * (1 - r*r) / draws // squares mix more slowly than the draws do
		}
		vec.Scale(below, below, max(0, 1-vec.Sum(noise)/(vec.SumSquares(below)+1e-300)))
	}
	for _, trust := range []float64{1, 0.9, 0} {
		factor := make([]float64, dim*dim)
		for i := range dim {
			vec.Scale(factor[i*dim:][:i], below[i*(i-1)/2:][:i], trust)
			factor[i*dim+i] = 1
		}
		if dense.Cholesky(factor, dim) {
			return factor
		}
	}
	return nil
}

// logRatios gives the log of a density over the proposal's, at each row of points.
func (p *skewT) logRatios(d Density, points, out []float64) {
	logProposal := make([]float64, len(out))
	p.tails.logDensity(logProposal, out, p.squares(p.whiten(points)), len(p.mean))
	logDensities(d, points, out)
	vec.Sub(out, out, logProposal)
	vec.AddScalar(out, out, p.logVolume())
}

// solveBridge takes the log ratios of target to proposal, at draws from the one and at draws from the other.
func solveBridge(ofTarget []float64, design stats.Design, ofProposal []float64) (Bridged, error) {
	const mostIterations, tolerance = 1000, 1e-7
	targets, proposals := stats.NewSummarizer(len(ofTarget), design), stats.NewSummarizer(len(ofProposal), stats.Design{})
	logIntegral, _, ess := targets.Mean(ofTarget)
	if !(ess < float64(len(ofTarget))) {
		ess = float64(len(ofTarget))
	}
	share := ess / (ess + float64(len(ofProposal)))
	above, below := make([]float64, len(ofProposal)), make([]float64, len(ofTarget))
	for range mostIterations {
		for i, logRatio := range ofProposal {
			above[i] = 1 / (share + (1-share)*math.Exp(logIntegral-logRatio))
		}
		for i, logRatio := range ofTarget {
			below[i] = 1 / (share*math.Exp(logRatio-logIntegral) + 1 - share)
		}
		denominator := vec.Sum(below) / float64(len(below))
		if design.Weights != nil {
			denominator = vec.Dot(design.Weights, below)
		}
		step := math.Log(vec.Sum(above) / float64(len(above)) / denominator)
		if logIntegral += step; !vec.Finite(step) {
			break
		}
		if math.Abs(step) < tolerance {
			top, topSE, _ := proposals.Mean(above)
			bottom, bottomSE, _ := targets.Mean(below)
			return Bridged{logIntegral, math.Hypot(topSE/top, bottomSE/bottom), ess * bottom}, nil
		}
	}
	return Bridged{}, ErrNoBridge
}
