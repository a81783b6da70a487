package data

import (
	"bytes"
	"strings"
	"unicode/utf8"
)

type cell struct {
	text   []byte // without padding
	quoted bool
	typed  bool // a workbook's number, which has a decimal point in any locale
}

func isFilled(c cell) bool { return len(c.text) > 0 }

func isName(c cell) bool { return isFilled(c) && (c.quoted || !isNumeric(c)) }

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
func isMissingNumber(text []byte) bool {
	if len(text) > len("missing") {
		return false
	}
	switch strings.ToLower(string(text)) {
	case "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing", ".", "?", "#nv":
		return true
	}
	return isMissingText(text)
}

// truth reads true and false as programs, spreadsheets and people write them.
func truth(text []byte) (value float64, ok bool) {
	if len(text) > len("verdadeiro") {
		return 0, false
	}
	switch strings.ToLower(string(text)) {
	case "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar":
		return 1, true
	case "false", "f", "no", "n", "falsch", "faux", "falso", "onwaar":
		return 0, true
	}
	return 0, false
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
