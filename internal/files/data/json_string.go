package data

import (
	"bytes"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// quoted reads the string whose opening quote is next.
func (r *jsonReader) quoted() (string, error) {
	start := r.pos + 1
	end := start
	for ; end < len(r.text) && r.text[end] != '"' && r.text[end] != '\n'; end++ {
		if r.text[end] == '\\' {
			end++
		}
	}
	if end >= len(r.text) || r.text[end] != '"' {
		return "", r.errorf("the text has no closing quote")
	}
	r.pos = end + 1
	return r.unescape(r.text[start:end])
}

func (r *jsonReader) unescape(raw []byte) (string, error) {
	var out []byte
	for {
		at := bytes.IndexByte(raw, '\\')
		if at < 0 {
			return composed(string(out) + string(raw)), nil
		}
		char, size := escape(raw[at:])
		if size == 0 {
			return "", r.errorf(`the escape that begins %s is not valid; write a backslash as \\`, raw[at:min(at+6, len(raw))])
		}
		out = utf8.AppendRune(append(out, raw[:at]...), char)
		raw = raw[at+size:]
	}
}

// escape reads the escape that text begins with. Its size is 0 if it is not valid.
func escape(text []byte) (char rune, size int) {
	if i := strings.IndexByte(`"\/bfnrt`, text[1]); i >= 0 {
		return rune("\"\\/\b\f\n\r\t"[i]), 2
	}
	char, ok := codeUnit(text)
	if !ok {
		return 0, 0
	}
	if !utf16.IsSurrogate(char) {
		return char, 6
	}
	second, _ := codeUnit(text[6:])
	if char = utf16.DecodeRune(char, second); char == unicode.ReplacementChar {
		return 0, 0
	}
	return char, 12
}

// codeUnit reads \uXXXX.
func codeUnit(text []byte) (unit rune, ok bool) {
	if len(text) < 6 || text[0] != '\\' || text[1] != 'u' {
		return 0, false
	}
	n, err := strconv.ParseUint(string(text[2:6]), 16, 16)
	return rune(n), err == nil
}
