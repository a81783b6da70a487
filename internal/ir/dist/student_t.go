package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// StudentT is student_t(df, location, scale).
var StudentT = (&curve{
	name:   "student_t",
	params: []Param{{Name: "df", Domain: Positive}, {Name: "location"}, {Name: "scale", Domain: Positive}},
	logPDF: func(x float64, p []float64) float64 { return studentLogPDF((x-p[1])/p[2], p[0]) - math.Log(p[2]) },
	score: func(x float64, p []float64, wanted uint64, d []float64) {
		df, z := p[0], (x-p[1])/p[2]
		score := -(df + 1) / (z + df/z)
		d[0], d[2], d[3] = shiftedScore(z, score, p[2])
		if wanted&2 != 0 {
			d[1] = (studentDigammaGap(df) - logOnePlusSquare(z/math.Sqrt(df)) - z*score/df) / 2
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 {
		return studentLogCDF(mirrored((x-p[1])/p[2], upper), p[0])
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		df := p[0]
		return p[1] + p[2]*mirrored(solveSymmetric(logTail,
			func(z float64) float64 { return studentLogPDF(z, df) },
			func(z float64) float64 { return studentLogCDF(z, df) }), upper)
	},
	shapes: 1, mildShapes: true,
	drift: func(x float64, p []float64, i int) float64 { return shiftedDrift(x, p[1:], i-1) },
	draw: func(r *rng.Stream, p []float64) float64 {
		return p[1] + p[2]*r.Normal()*math.Sqrt(p[0]/2/positiveDraw(r.Gamma(p[0]/2)))
	},
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		if p[0] <= 1 {
			return math.NaN(), math.NaN()
		}
		return p[1], p[2] * p[2] * ratioOrInf(p[0], p[0]-2)
	},
	DF: 1, Location: 2, Scale: 3, Student: true, InvitesModes: true, Fused: FusedLocationScale,
})

func studentLogPDF(z, df float64) float64 {
	return special.LogGammaRatio(df/2, 0.5) - math.Log(df/2)/2 - halfLogTwoPi - (df+1)/2*logOnePlusSquare(z/math.Sqrt(df))
}

// studentDigammaGap is digamma((df+1)/2) - digamma(df/2) - 1/df, whose terms cancel at a large df.
func studentDigammaGap(df float64) float64 {
	if df > 200 {
		w := 1 / (df * df)
		return w * (0.5 - w*(0.25-w/2))
	}
	return special.Digamma((df+1)/2) - special.Digamma(df/2) - 1/df
}

func studentLogCDF(z, df float64) float64 {
	w := math.Abs(z) / math.Sqrt(df)
	var beyond float64 // the log probability of both tails
	if w > 1e100 {
		beyond = -df*math.Log(w) - math.Log(df/2) - special.LogBeta(df/2, 0.5)
	} else {
		beyond = special.LogBetaInc(df/2, 0.5, 1/(1+w*w), w*w/(1+w*w))
	}
	return tailOrRest(beyond-math.Ln2, z <= 0)
}

// solveSymmetric inverts the lower half of a distribution that is symmetric about zero.
func solveSymmetric(target float64, logPDF, logCDF func(z float64) float64) float64 {
	guess := -special.NormalQuantileLog(target)
	if target >= -math.Ln2 || guess <= 0 {
		return 0
	}
	return -math.Exp(solveTail(target, math.Log(guess), true, func(t float64) (logTail, slope float64) {
		z := -math.Exp(t)
		logTail = logCDF(z)
		return logTail, math.Exp(logPDF(z) + t - logTail)
	}))
}
