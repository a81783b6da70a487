package data

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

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
