package vec

import "math"

// LogitBlock is how many rows BernoulliLogit takes for each logarithm.
// A product of so many factors, each at most 2, cannot overflow.
const LogitBlock = 1008

// BernoulliLogit returns the log probability of outcomes y, each 0 or 1, given their logits.
// Unless slope is nil, it sets slope[i] to the derivative by logit[i]; the two may be one slice.
// The result is NaN or -Inf if a logit is not finite. Its error is absolute, about 1e-16 for each row.
func BernoulliLogit(slope, logit, y []float64) float64 {
	total := 0.0
	for start := 0; start < len(logit); start += LogitBlock {
		end := min(start+LogitBlock, len(logit))
		var sum, product float64
		switch logit, y := logit[start:end], y[start:end]; {
		case accelerated && slope == nil:
			sum, product = bernoulliValueAVX2(logit, y)
		case accelerated:
			sum, product = bernoulliSlopeAVX2(slope[start:end], logit, y)
		case slope == nil:
			sum, product = bernoulliValueGo(logit, y)
		default:
			sum, product = bernoulliSlopeGo(slope[start:end], logit, y)
		}
		total += sum - math.Log(product)
	}
	return total
}

// BinomialLogit is like BernoulliLogit for rows that each hold many outcomes, which need not be
// whole numbers. It leaves out the binomial coefficients.
func BinomialLogit(slope, logit, successes, failures []float64) float64 {
	successes, failures = successes[:len(logit)], failures[:len(logit)]
	switch {
	case accelerated && slope == nil:
		return binomialValueAVX2(logit, successes, failures)
	case accelerated:
		return binomialSlopeAVX2(slope[:len(logit)], logit, successes, failures)
	case slope == nil:
		return binomialValueGo(logit, successes, failures)
	}
	return binomialSlopeGo(slope, logit, successes, failures)
}

func bernoulliValueGo(logit, y []float64) (sum, product float64) {
	return bernoulliSlopeGo(nil, logit, y)
}

// bernoulliSlopeGo gives the log probability as sum - log(product).
func bernoulliSlopeGo(slope, logit, y []float64) (sum, product float64) {
	product = 1
	for i, u := range logit {
		e := math.Exp(-math.Abs(u))
		sum += y[i]*u - max(u, 0)
		product += product * e
		if slope != nil {
			slope[i] = logitSlope(u, e, y[i], 1-y[i])
		}
	}
	return sum, product
}

func binomialValueGo(logit, successes, failures []float64) float64 {
	return binomialSlopeGo(nil, logit, successes, failures)
}

func binomialSlopeGo(slope, logit, successes, failures []float64) float64 {
	total := 0.0
	for i, u := range logit {
		s, f, e := successes[i], failures[i], math.Exp(-math.Abs(u))
		total += s*min(u, 0) - f*max(u, 0) - (s+f)*math.Log1p(e)
		if slope != nil {
			slope[i] = logitSlope(u, e, s, f)
		}
	}
	return total
}

// logitSlope takes e = exp(-|logit|).
func logitSlope(logit, e, successes, failures float64) float64 {
	if logit < 0 {
		return (successes - failures*e) / (1 + e)
	}
	return (successes*e - failures) / (1 + e)
}
