package render

import (
	"math"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	valueDigits = 7  // of a number that has no error
	maxDigits   = 15 // that a float64 always holds
)

func isPositive(x float64) bool { return x > 0 && vec.Finite(x) }
func isWhole(x float64) bool    { return x == math.Trunc(x) && math.Abs(x) < 1e16 }

// leading returns the first significant digit of a finite x, and the power of ten that it stands for.
func leading(x float64) (digit, place int) {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', maxDigits-1, 64), "e")
	place, _ = strconv.Atoi(exponent)
	return int(mantissa[0] - '0'), place
}

// placeOf returns the power of ten of the nth significant digit of x.
func placeOf(x float64, n int) int {
	_, place := leading(x)
	return place - n + 1
}

// errorPlace returns the last decimal place worth showing of a number with this error: that of the
// error's first digit, or of its second if the first is too coarse a measure of it.
func errorPlace(se float64) int {
	digit, place := leading(se)
	if digit <= 2 {
		return place - 1
	}
	return place
}

// rounded writes x as far as the digit that stands for 10^place.
func rounded(x float64, place int) string {
	if !vec.Finite(x) {
		return string(appendExact(nil, x))
	}
	first := placeOf(x, 1)
	if x != 0 {
		place = max(place, first-maxDigits+1)
	}
	switch {
	case place <= 0 && (place >= -7 || first >= -4 && x != 0):
		return unsignedZero(strconv.FormatFloat(x, 'f', -place, 64))
	case place > 0 && max(place, first) < 7:
		unit := math.Pow10(place)
		return unsignedZero(strconv.FormatFloat(math.Round(x/unit)*unit, 'f', 0, 64))
	case x == 0 || first < place-1:
		return "0"
	}
	return strconv.FormatFloat(x, 'e', max(0, first-place), 64)
}

func unsignedZero(s string) string {
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// significant writes x to at most that many digits, but never rounds away a whole digit of a moderate number.
func significant(x float64, digits int) string {
	switch size := math.Abs(x); {
	case x == 0:
		return "0"
	case !vec.Finite(x) || isWhole(x):
		return string(appendExact(nil, x))
	case size >= 1 && size < 1e15:
		digits = max(digits, placeOf(x, 1)+1)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// plain writes a number that has no error. One that is not whole never looks whole.
func plain(x float64) string {
	for digits := valueDigits; ; digits++ {
		if s := significant(x, digits); digits == maxDigits || !vec.Finite(x) || isWhole(x) || strings.ContainsAny(s, ".e") {
			return s
		}
	}
}

// withError writes a number and its error to the same decimal place.
func withError(x, se float64) (value, margin string) {
	if !isPositive(se) {
		return plain(x), plain(se)
	}
	place := errorPlace(se)
	return rounded(x, place), rounded(se, place)
}
