package data

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"
)

// decode gives a file's text without its byte-order mark. Only UTF-8 is accepted.
func decode(content []byte) ([]byte, error) {
	head := content[:min(len(content), 512)]
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return nil, errors.New("the file is in UTF-16; save it as UTF-8")
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return nil, errors.New("the file is compressed or is a workbook; unpack it, or save it as CSV")
	case bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("the file is binary or in UTF-16; save it as UTF-8 text")
	}
	return bytes.TrimPrefix(content, []byte("\xef\xbb\xbf")), nil
}

// checkUTF8 checks text[from:to].
func checkUTF8(text []byte, from, to int) error {
	if utf8.Valid(text[from:to]) {
		return nil
	}
	for {
		r, size := utf8.DecodeRune(text[from:to])
		if r == utf8.RuneError && size <= 1 {
			return fmt.Errorf("line %d: the byte %#x is not UTF-8; save the file as UTF-8", lineAt(text, from), text[from])
		}
		from += size
	}
}

// lineAt is the number of the line that holds text[offset], with any kind of line end.
func lineAt(text []byte, offset int) int {
	before := text[:min(offset, len(text))]
	lines := 1 + bytes.Count(before, []byte("\n"))
	if returns := bytes.Count(before, []byte("\r")); returns > 0 {
		lines += returns - bytes.Count(before, []byte("\r\n"))
	}
	return lines
}

func firstLine(text []byte) []byte {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}

// excerpt quotes the start of some text for a message.
func excerpt(text []byte) string {
	if utf8.RuneCount(text) > 30 {
		return fmt.Sprintf("%.30q...", text)
	}
	return fmt.Sprintf("%q", text)
}
