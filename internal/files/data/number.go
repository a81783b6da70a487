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

// scanCommonNumbers reads short numbers without an exponent, each with a comma and perhaps a space after it,
// until out is full or something else comes. It is scanNumber cut down for the bulk of most files:
// one loop that makes no call.
func scanCommonNumbers(text []byte, start int, out []float64) (count, next int) {
	const window = 32
	for ; count < len(out) && start+window <= len(text); count++ {
		w := (*[window]byte)(text[start:])
		if digit := w[0] - '0'; digit <= 9 && w[1] == ',' && w[2] == ' ' { // flags and codes fill many columns
			out[count], start = float64(digit), start+3
			continue
		}
		var sign uint
		if w[0] == '-' {
			sign = 1
		}
		mantissa, i := uint64(w[sign]-'0'), sign+1
		if mantissa > 9 {
			break
		}
		for ; i < 12 && w[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(w[i]-'0')
		}
		value := float64(int64(mantissa))
		if w[i] == '.' {
			word, places := digitWord(w[i+1:]), uint(0)
			if leadingDigits(word) == 8 {
				mantissa, word, places = mantissa*1e8+eightDigits(word), digitWord(w[i+9:]), 8
				if leadingDigits(word) == 8 {
					mantissa, word, places = mantissa*1e8+eightDigits(word), digitWord(w[min(i, 7)+17:]), 16
				}
			}
			more := leadingDigits(word)
			mantissa, places = mantissa*wholeTens[more]+firstDigits(word, more), places+more
			if i += places + 1; i-sign > maxDigits+1 || mantissa >= 1<<53 {
				break
			}
			value = float64(int64(mantissa)) / exactTens[places]
		}
		if w[i] != ',' {
			break
		}
		out[count] = math.Float64frombits(math.Float64bits(value) | uint64(sign)<<63)
		if start += int(i) + 1; w[i+1] == ' ' {
			start++
		}
	}
	return count, start
}

// scanDigits appends the digits at text[i] to mantissa, eight at a time. The mantissa may wrap around.
func scanDigits(text []byte, i int, mantissa uint64) (uint64, int) {
	for i+8 <= len(text) {
		word := digitWord(text[i:])
		if count := leadingDigits(word); count < 8 {
			return mantissa*wholeTens[count] + firstDigits(word, count), i + int(count)
		}
		mantissa = mantissa*1e8 + eightDigits(word)
		i += 8
	}
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	return mantissa, i
}

// digitWord loads eight bytes so that each digit becomes its value.
func digitWord(text []byte) uint64 { return binary.LittleEndian.Uint64(text) ^ 0x3030303030303030 }

// leadingDigits counts the bytes of word before the first that is above 9.
func leadingDigits(word uint64) uint {
	return uint(bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080)) / 8
}

// firstDigits is the number that the first count bytes of word spell, for a count under 8.
func firstDigits(word uint64, count uint) uint64 {
	return eightDigits(word << 8 << ((56 - 8*count) & 63))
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
