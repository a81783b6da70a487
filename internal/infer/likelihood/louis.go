package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/optim"
)

// The aims of a Monte Carlo search, in standard errors. At its limit of draws it accepts slackAtLimit times valueError
// and seError, and otherwise warns not_converged.
const (
	arrivedWithin    = 0.15 // the distance from the last draws to the maximum
	valueError       = 0.03 // the Monte Carlo error of an estimate
	seError          = 0.05 // that of a standard error
	slackAtLimit     = 2
	firstSettleDraws = 2000
)

// louis holds the score and the covariance at one point, estimated from draws by Louis's identity (1982): the
// information is the mean complete information less the variance of the complete score.
type louis struct {
	score, covariance []float64
	distance          float64 // to the maximum, in standard errors
	// noise is the largest Monte Carlo error of an estimate or a standard error, as a multiple of its aim.
	noise float64
}

// louis is nil if the information is not positive definite.
func (s *sampler) louis(theta []float64) *louis {
	dim, count := len(theta), len(s.draws)
	scores, variances := make([][]float64, count), make([]float64, dim)
	l := &louis{score: make([]float64, dim)}
	for k, draw := range s.draws {
		_, score := slope(s.density, theta, draw)
		scores[k] = slices.Clone(score)
		floats.AddScaled(l.score, 1/float64(count), score)
	}
	for _, score := range scores {
		floats.Sub(score, l.score)
		for j, v := range score {
			variances[j] += v * v / float64(count)
		}
	}
	steps := s.differenceSteps(theta, variances)
	hessian, parts := make([]float64, dim*dim), make([][]float64, batches)
	for b := range parts {
		from, to := b*count/batches, (b+1)*count/batches
		parts[b] = s.completeHessian(s.draws[from:to], theta, steps)
		for _, score := range scores[from:to] {
			for j, v := range score {
				floats.AddScaled(parts[b][j*dim:][:dim], v/float64(to-from), score)
			}
		}
		floats.AddScaled(hessian, float64(to-from)/float64(count), parts[b])
	}
	if l.covariance, _ = optim.Covariance(hessian, dim); l.covariance == nil {
		return nil
	}
	l.distance = math.Sqrt(floats.Dot(l.score, times(l.covariance, l.score)))
	moves, curvatures := make([]float64, count), make([]float64, batches)
	for j := range dim {
		row := l.covariance[j*dim:][:dim]
		for k, score := range scores {
			moves[k] = floats.Dot(row, score) / math.Sqrt(row[j])
		}
		for b, part := range parts {
			curvatures[b] = floats.Dot(row, times(part, row)) / row[j]
		}
		_, ofValue := meanAndError(moves)
		_, ofVariance := meanAndError(curvatures)
		l.noise = max(l.noise, ofValue/valueError, ofVariance/2/seError)
	}
	return l
}

// differenceSteps are a tenth of each standard deviation given complete data, whose information is at least the
// variance of the score. Shorter steps would miss the curvature in a kink, such as a Laplace density has.
func (s *sampler) differenceSteps(theta, variances []float64) []float64 {
	const length, few = 0.1, 50
	dim, steps := len(theta), make([]float64, len(theta))
	fit := func(hessian []float64) {
		for j := range steps {
			steps[j] = length / math.Sqrt(max(math.Abs(hessian[j*dim+j]), variances[j]))
		}
	}
	fit(optim.Hessian(s.meanOver(s.thinned(few)), theta))
	fit(s.completeHessian(s.thinned(few), theta, steps))
	return steps
}

// completeHessian is the mean Hessian of the complete log likelihood over some draws, by central differences.
func (s *sampler) completeHessian(draws [][]float64, theta, steps []float64) []float64 {
	dim, q := len(theta), s.meanOver(draws)
	hessian, grad := make([]float64, dim*dim), make([]float64, dim)
	for j := 0; j < dim && s.Context.Err() == nil; j++ {
		for _, side := range []float64{-1, 1} {
			moved := slices.Clone(theta)
			moved[j] += side * steps[j]
			q(moved, grad)
			for i, g := range grad {
				hessian[i*dim+j] += side * g / (4 * steps[j])
				hessian[j*dim+i] += side * g / (4 * steps[j])
			}
		}
	}
	return hessian
}

// settle steps and adds draws until the maximum is near, and it and its standard errors are precise.
func (s *sampler) settle(theta []float64, step func(*sampler, []float64, *louis) []float64) (*estimate, error) {
	const mostRounds, mostAtLimit = 40, 3
	var l *louis
	count, atLimit, moved := min(firstSettleDraws, s.limit), 0, true
	for round := 0; round < mostRounds && atLimit < mostAtLimit; round++ {
		var err error
		if moved {
			err = s.drawAt(theta, count)
		} else {
			err = s.extend(count)
		}
		if err != nil {
			return nil, err
		}
		full := count == s.limit
		if full {
			atLimit++
		}
		if l = s.louis(theta); l == nil {
			theta, count, moved = s.mStep(theta), min(2*count, s.limit), true
			continue
		}
		near := l.distance < arrivedWithin
		if near && (l.noise < 1 || full && l.noise < slackAtLimit) {
			return &estimate{theta: step(s, theta, l), covariance: l.covariance, logLikelihood: result.NA(), iterations: s.steps}, nil
		}
		// Near the maximum the draws are kept, and added to.
		if moved = !near || full; moved {
			theta = step(s, theta, l)
		}
		// More draws are of use only once noise is a good part of the distance.
		if l.noise >= 1 && (near || l.distance < 3*l.noise*valueError*math.Sqrt(float64(len(theta)))) {
			count = min(int(float64(count)*min(max(1.2*l.noise*l.noise, 1.5), 8)), s.limit)
		}
	}
	e := &estimate{theta: theta, logLikelihood: result.NA(), iterations: s.steps}
	why := "the draws show no peak here"
	if l != nil {
		why = "the draws are too noisy to place the peak"
	}
	e.warn(result.NotConverged, "%s did not converge: %s. The maximum may be on a boundary, or the data may say little "+
		"about a parameter; try another start, or use infer()", s.Method, why)
	return e, nil
}
