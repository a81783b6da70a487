package data

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// maxDigits is the most decimal digits that always fit in a uint64.
const maxDigits = 19

var (
	// exactTens are the powers of ten that a float64 holds exactly.
	exactTens = [...]float64{
		1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
	wholeTens = [...]uint64{
		1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
		1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
	}
)

// scanNumber reads the decimal number at text[start], correctly rounded. If there is none, end is start.
// A number too large for a float64 is infinite.
func scanNumber(text []byte, start int) (value float64, end int) {
	if start >= len(text) {
		return 0, start
	}
	i := start
	var sign uint64
	if text[i] == '-' {
		sign = 1
	}
	if i += int(sign); text[start] == '+' {
		i++
	}
	var mantissa uint64
	first := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	digits, exponent := i-first, 0
	if i < len(text) && text[i] == '.' {
		point := i + 1
		mantissa, i = scanDigits(text, point, mantissa)
		digits, exponent = digits+i-point, point-i
	}
	if digits == 0 {
		return 0, start
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		var power int
		power, i = scanExponent(text, i)
		exponent += power
	}
	switch {
	case digits > maxDigits:
		value = slowNumber(text[first:i])
	case mantissa < 1<<53 && exponent == 0:
		value = float64(int64(mantissa))
	case mantissa < 1<<53 && uint(-exponent) < uint(len(exactTens)):
		value = float64(int64(mantissa)) / exactTens[-exponent]
	case mantissa != 0 && uint(-exponent) < uint(len(wholeTens)):
		value = divide(mantissa, wholeTens[-exponent])
	default:
		value = slowNumber(text[first:i])
	}
	return math.Float64frombits(math.Float64bits(value) | sign<<63), i
}

// scanDigits appends the digits at text[i] to mantissa, eight at a time. The mantissa may wrap around.
func scanDigits(text []byte, i int, mantissa uint64) (uint64, int) {
	for i+8 <= len(text) {
		word := binary.LittleEndian.Uint64(text[i:]) ^ 0x3030303030303030
		others := (word + 0x7676767676767676 | word) & 0x8080808080808080 // marks the first byte above 9
		if others != 0 {
			count := bits.TrailingZeros64(others) / 8
			return mantissa*wholeTens[count] + eightDigits(word<<8<<(uint(56-8*count)&63)), i + count
		}
		mantissa = mantissa*1e8 + eightDigits(word)
		i += 8
	}
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	return mantissa, i
}

// eightDigits joins the digits in the bytes of word, lowest byte first, into pairs, fours and then one number.
func eightDigits(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scanExponent reads what follows the "e" at text[start]. If that is no integer, end is start.
func scanExponent(text []byte, start int) (power, end int) {
	i, sign := start+1, 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	first := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		power = min(power*10+int(text[i]-'0'), 1e6)
	}
	if i == first {
		return 0, start
	}
	return sign * power, i
}

// divide rounds the quotient of two positive integers correctly, by way of 63 bits and a sticky one.
func divide(numerator, denominator uint64) float64 {
	up, down := bits.LeadingZeros64(numerator), bits.LeadingZeros64(denominator)
	numerator <<= up
	quotient, remainder := bits.Div64(numerator>>2, numerator<<62, denominator<<down)
	if remainder != 0 {
		quotient |= 1
	}
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023+down-up-62)<<52)
}

// slowNumber converts a well-formed number, for which the only error is an overflow to infinity.
func slowNumber(text []byte) float64 {
	value, _ := strconv.ParseFloat(string(text), 64)
	return value
}

// nonFinite reads the usual spellings of NaN and infinity.
func nonFinite(word string) (value float64, ok bool) {
	if word == "" || len(word) > len("-infinity") {
		return 0, false
	}
	switch strings.ToLower(word) {
	case "nan", "-nan":
		return math.NaN(), true
	case "inf", "+inf", "infinity", "+infinity":
		return math.Inf(1), true
	case "-inf", "-infinity":
		return math.Inf(-1), true
	}
	return 0, false
}

// logical reads true and false as JSON, R and Python write them.
func logical(word string) (value float64, ok bool) {
	switch word {
	case "true", "TRUE", "True":
		return 1, true
	case "false", "FALSE", "False":
		return 0, true
	}
	return 0, false
}
