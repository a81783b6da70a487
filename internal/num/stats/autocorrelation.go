package stats

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// directLags is about the number of lags that cost as much as a Fourier transform for all of them.
const directLags = 256

// halves measures a series whose chains are each cut in two (Vehtari and others, 2021).
type halves struct {
	count, length   int
	series          []float64 // the halves one after another
	means           []float64
	within, between float64 // the mean biased variance of a half, and the variance of their means

	fft          *fourier.FFT
	padded       []float64
	coefficients []complex128
	power        []complex128
}

func newHalves(n, chains int) halves {
	h := halves{count: 2 * chains, length: n / chains / 2}
	h.series = make([]float64, h.count*h.length)
	h.means = make([]float64, h.count)
	return h
}

func (h *halves) half(i int) []float64 { return h.series[i*h.length : (i+1)*h.length] }

// load copies whole chains into the series, without the middle draw of a chain of odd length.
func (h *halves) load(x []float64) {
	chain := len(x) / (h.count / 2)
	for i := 0; i < h.count; i += 2 {
		draws := x[i/2*chain:][:chain]
		copy(h.half(i), draws)
		copy(h.half(i+1), draws[chain-h.length:])
	}
}

// centre subtracts from each half its mean, and measures the variances. It precedes rHat and ess.
func (h *halves) centre() {
	for i := range h.means {
		half := h.half(i)
		h.means[i] = vec.Sum(half) / float64(h.length)
		vec.AddScalar(half, half, -h.means[i])
	}
	h.within = vec.SumSquares(h.series) / float64(len(h.series))
	grand := vec.Sum(h.means) / float64(h.count)
	vec.AddScalar(h.means, h.means, -grand)
	h.between = vec.SumSquares(h.means) / float64(h.count-1)
	if h.within+h.between <= roundingVariance*grand*grand {
		h.within, h.between = 0, 0
	}
}

// roundingVariance is the relative variance that rounding alone can give to equal values.
const roundingVariance = 1e-24

func (h *halves) rHat() float64 { return rHatOf(h.between, h.within, h.length) }

// rHatOf takes the variance of the means of parts of that length, and their mean biased variance.
func rHatOf(between, within float64, length int) float64 {
	switch {
	case length < 2 || between+within == 0:
		return result.NA()
	case within <= roundingVariance*between:
		return math.Inf(1)
	}
	return math.Sqrt((1 - 1/float64(length)) * (1 + between/within))
}

// ess sums autocorrelations over Geyer's initial monotone sequence, in the variant that Stan and
// R's posterior package use.
func (h *halves) ess() float64 {
	total := h.within + h.between
	if h.length < 3 || !(total > 0) {
		return result.NA()
	}
	unbiased := h.within * float64(h.length) / float64(h.length-1)
	correlation := func(lag int) float64 { return 1 - (unbiased-h.autocovariance(lag))/total }
	lag, sum, ceiling := 0, 0.0, math.Inf(1)
	even, odd := 1.0, correlation(1)
	for lag < h.length-5 && even+odd > 0 {
		ceiling = min(ceiling, even+odd)
		sum += ceiling
		if lag += 2; lag == directLags {
			h.transform()
		}
		even, odd = correlation(lag), correlation(lag+1)
	}
	if lag == 0 {
		sum = 1
	}
	if even+odd < 0 {
		even = max(even, 0)
	}
	n := float64(len(h.series))
	return n / max(2*sum-1+even, 1/math.Log10(n))
}

// autocovariance is the mean over the halves. From directLags on it needs transform.
func (h *halves) autocovariance(lag int) float64 {
	if lag >= directLags {
		return h.padded[lag]
	}
	sum := 0.0
	for i := range h.count {
		half := h.half(i)
		sum += vec.Dot(half[:h.length-lag], half[lag:])
	}
	return sum / float64(len(h.series))
}

// transform leaves the autocovariance at every lag in padded.
func (h *halves) transform() {
	if h.fft == nil {
		size := 1 << bits.Len(uint(2*h.length-1))
		h.fft, h.padded = fourier.NewFFT(size), make([]float64, size)
		h.coefficients, h.power = make([]complex128, size/2+1), make([]complex128, size/2+1)
	}
	clear(h.power)
	clear(h.padded)
	for i := range h.count {
		copy(h.padded, h.half(i))
		for k, c := range h.fft.Coefficients(h.coefficients, h.padded) {
			h.power[k] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	h.fft.Sequence(h.padded, h.power)
	scale(h.padded, 1/(float64(len(h.padded))*float64(len(h.series))))
}
