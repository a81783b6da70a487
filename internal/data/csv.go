package data

import (
	"bytes"
	"fmt"
	"slices"
)

func parseCSV(text []byte) ([]Column, error) {
	if err := checkUTF8(text, 0, len(text)); err != nil {
		return nil, err
	}
	text = bytes.TrimRight(text, "\r\n")
	start := len(text) - len(bytes.TrimLeft(text, " \r\n"))
	if other := otherSeparator(text[start:]); other != "" {
		return nil, fmt.Errorf("line %d: the columns are separated by %s; save the file with commas between "+
			"columns and points in decimals", lineAt(text, start), other)
	}
	return readTable(&csvRows{text: text, separator: ',', start: start, pos: start})
}

// otherSeparator names the separator of a table, unless that is the comma.
func otherSeparator(text []byte) string {
	header := firstLine(text)
	var counts [256]int
	quoted := false
	for i, c := range header {
		quoted = quoted != (c == '"')
		padding := c == '\t' && i > 0 && (header[i-1] == ',' || header[i-1] == '\t')
		if !quoted && !padding {
			counts[c]++
		}
	}
	enough := max(1, counts[','])
	switch {
	case counts[';'] >= enough:
		return "semicolons"
	case counts['\t'] >= enough:
		return "tabs"
	case counts['|'] >= enough:
		return "vertical bars"
	case counts[','] == 0 && counts[' '] > 0 && isSpacedRow(header, firstLine(bytes.TrimSpace(text[len(header):]))):
		return "spaces"
	}
	return ""
}

// isSpacedRow reports whether the row has a word for each of the header's several, and a number among them.
func isSpacedRow(header, row []byte) bool {
	names, words := bytes.Fields(header), bytes.Fields(row)
	return len(names) > 1 && len(words) >= len(names) && slices.ContainsFunc(words, isNumber)
}

// csvRows splits text into cells by RFC 4180. It also allows any line end, and padding around cells.
type csvRows struct {
	text      []byte
	separator byte
	start     int // of the first row
	rowStart  int
	pos       int
	cells     []cell
}

func (r *csvRows) rewind() { r.pos = r.start }

func (r *csvRows) line() int { return lineAt(r.text, r.rowStart) }

func (r *csvRows) maxRows(columns int) int {
	return min(lineAt(r.text, len(r.text)), len(r.text)/columns+1)
}

func (r *csvRows) next() ([]cell, error) {
	if r.pos >= len(r.text) {
		return nil, nil
	}
	r.rowStart, r.cells = r.pos, r.cells[:0]
	for {
		if r.skipPadding(); r.pos < len(r.text) && r.text[r.pos] == '"' {
			if err := r.quotedCell(); err != nil {
				return nil, err
			}
		} else {
			r.plainCell()
		}
		if r.pos++; r.pos > len(r.text) {
			return r.cells, nil
		}
		if end := r.text[r.pos-1]; end != r.separator {
			if end == '\r' && r.pos < len(r.text) && r.text[r.pos] == '\n' {
				r.pos++
			}
			return r.cells, nil
		}
	}
}

func (r *csvRows) isPadding(c byte) bool { return c == ' ' || c == '\t' && r.separator != '\t' }

func (r *csvRows) endsCell(c byte) bool { return c == r.separator || c == '\n' || c == '\r' }

func (r *csvRows) skipPadding() {
	for r.pos < len(r.text) && r.isPadding(r.text[r.pos]) {
		r.pos++
	}
}

func (r *csvRows) plainCell() {
	text, start := r.text, r.pos
	end := start
	for end < len(text) && !r.endsCell(text[end]) {
		end++
	}
	r.pos = end
	for end > start && r.isPadding(text[end-1]) {
		end--
	}
	r.cells = append(r.cells, cell{text: text[start:end]})
}

func (r *csvRows) quotedCell() error {
	open, escaped := r.pos, false
	for {
		length := bytes.IndexByte(r.text[r.pos+1:], '"')
		if length < 0 {
			return r.errorAt(open, "the quote that opens this cell is never closed")
		}
		if r.pos += length + 2; r.pos == len(r.text) || r.text[r.pos] != '"' {
			break
		}
		escaped = true
	}
	text := r.text[open+1 : r.pos-1]
	if escaped {
		text = bytes.ReplaceAll(text, []byte(`""`), []byte(`"`))
	}
	if r.skipPadding(); r.pos < len(r.text) && !r.endsCell(r.text[r.pos]) {
		return r.errorAt(open, `text follows the closing quote; write a quote within a cell as ""`)
	}
	r.cells = append(r.cells, cell{text: text, quoted: true})
	return nil
}

func (r *csvRows) errorAt(offset int, cause string) error {
	return fmt.Errorf("line %d, column %d: %s", lineAt(r.text, offset), len(r.cells)+1, cause)
}
