package data

import (
	"bytes"
	"strings"
	"unicode/utf8"
)

type cell struct {
	text   []byte // without padding
	quoted bool
	typed  bool // a workbook's number, which has a decimal point in any locale, or its true or false
	merged bool // a copy of the cell above, which covers it
}

func isFilled(c cell) bool { return len(c.text) > 0 }

func isName(c cell) bool { return isFilled(c) && (c.quoted || !isNumeric(c)) }

// areValues reports whether the cells hold a number or NA, and nothing but what programs write among numbers.
func areValues(cells []cell) bool {
	telling := false
	for _, c := range cells {
		switch word := string(c.text); {
		case !isFilled(c):
		case !isName(c), !c.quoted && (word == "NA" || word == "nan" || word == "NaN"):
			telling = true
		default:
			_, isInfinite := nonFinite(word)
			if _, isLogical := logical(word); c.quoted || !isInfinite && !isLogical {
				return false
			}
		}
	}
	return telling
}

// isNumeric reports whether the cell is a number under either decimal mark.
func isNumeric(c cell) bool {
	_, withPoint := localNumber(c.text, '.')
	_, withComma := localNumber(c.text, ',')
	return withPoint || withComma
}

// trimmed removes padding, which may be no-break spaces.
func trimmed(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' < 0x5e && text[n-1]-'!' < 0x5e {
		return text
	}
	return bytes.TrimSpace(text)
}

// isMissingText knows the spellings that are missing in any column.
func isMissingText(text []byte) bool {
	switch string(text) {
	case "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", `\N`:
		return true
	}
	return false
}

// isMissingNumber adds the spellings that could be labels in a column of text.
// "none" may be a dose of zero, so it counts only as Python writes it.
func isMissingNumber(c cell) bool {
	if len(c.text) > len("missing") {
		return false
	}
	switch strings.ToLower(string(c.text)) {
	case "na", "n/a", "n.a.", "nan", "-nan", "null", "missing", ".", "?", "#nv":
		return true
	}
	return isMissingText(c.text) || string(c.text) == "None" && !c.quoted
}

// truthWords is a set of ways to write true and false.
type truthWords uint8

const (
	trueOrFalse truthWords = 1 << iota
	yesOrNo
	translated
)

// truth reads true and false as programs, spreadsheets and people write them. For other text, words is 0.
func truth(text []byte) (value float64, words truthWords) {
	if len(text) > len("verdadeiro") {
		return 0, 0
	}
	switch strings.ToLower(string(text)) {
	case "true", "t":
		return 1, trueOrFalse
	case "false", "f":
		return 0, trueOrFalse
	case "yes", "y":
		return 1, yesOrNo
	case "no", "n":
		return 0, yesOrNo
	case "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar":
		return 1, translated
	case "falsch", "faux", "falso", "onwaar":
		return 0, translated
	}
	return 0, 0
}

// localNumber reads a number with that decimal mark. It may have a typographic minus, and its thousands
// may be set off by spaces, apostrophes or the other mark.
func localNumber(text []byte, decimal byte) (value float64, ok bool) {
	var buffer [40]byte
	plain := buffer[:0]
	if rest, found := bytes.CutPrefix(text, []byte("−")); found {
		plain, text = append(plain, '-'), rest
	} else if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		plain, text = append(plain, text[0]), text[1:]
	}
	lead := countDigits(text)
	mayGroup := lead >= 1 && lead <= 3 && text[0] != '0'
	plain, text = append(plain, text[:lead]...), text[lead:]
	if mark, size := utf8.DecodeRune(text); mayGroup && mark != rune(decimal) && strings.ContainsRune(".,'’ \u00a0\u2009\u202f", mark) {
		for group := text[:size]; bytes.HasPrefix(text, group) && countDigits(text[size:]) == 3; text = text[size+3:] {
			plain = append(plain, text[size:size+3]...)
		}
	}
	switch {
	case len(text) > 0 && text[0] == decimal:
		plain, text = append(plain, '.'), text[1:]
	case len(text) > 0 && text[0]|0x20 != 'e':
		return 0, false
	}
	plain = append(plain, text...)
	value, end := scanNumber(plain, 0)
	return value, end > 0 && end == len(plain)
}

func countDigits(text []byte) int {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}
