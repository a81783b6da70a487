package data

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
)

// noSeparator makes each line one cell. Decoded text holds no such byte.
const noSeparator = 0xff

const noBreakSpace = "\u00a0"

func parseCSV(text []byte, o Options) ([]Column, error) {
	rows := &csvRows{text: text, separator: o.Separator}
	if isCommentedHeader(text) {
		rows.start = len("# ")
	}
	if line := bytes.Trim(firstLine(text), `"`); len(line) == 5 && bytes.EqualFold(line[:4], []byte("sep=")) {
		if rows.start = len(firstLine(text)); o.Separator == 0 {
			rows.separator = line[4]
		}
	}
	if rows.separator == 0 {
		rows.separator = findSeparator(*rows, o)
	}
	t := table{rows: rows, Options: o, unit: "line"}
	t.Separator = rows.separator
	return t.read()
}

// isCommentedHeader reports whether one comment stands above bare numbers, as NumPy writes a header.
func isCommentedHeader(text []byte) bool {
	row := firstLine(bytes.TrimSpace(text[len(firstLine(text)):]))
	return bytes.HasPrefix(text, []byte("# ")) && len(row) > 0 && len(bytes.Trim(row, "0123456789+-.e,; \t")) == 0
}

// findSeparator picks the separator under which most rows agree on a width. The comma loses a tie,
// since it is also a decimal mark.
func findSeparator(rows csvRows, o Options) byte {
	sampleWith := func(separator byte) sample {
		rows.separator = separator
		s, _ := takeSample(&rows, o) // a wrong separator may end the sample early
		return s
	}
	best, most := byte(noSeparator), 0
	for _, separator := range []byte("\t;|,") {
		s := sampleWith(separator)
		width, agreeing := s.usualWidth()
		if width > 1 && agreeing > most && (separator != '\t' || !s.padsCommas()) {
			best, most = separator, agreeing
		}
	}
	switch {
	case best != noSeparator && best != ',':
		return best
	case sampleWith(noSeparator).isColumnOfNumbers():
		return noSeparator
	}
	words := sampleWith(' ')
	width, agreeing := words.usualWidth()
	if width > 1 && agreeing > most && words.hasSpacedHeader(width) {
		return ' '
	}
	return ','
}

// padsCommas reports whether the tabs that split the rows only follow other separators.
func (s sample) padsCommas() bool {
	first := s[len(s)-1].cells[0].text
	return bytes.HasSuffix(first, []byte(",")) || bytes.HasSuffix(first, []byte(";"))
}

// isColumnOfNumbers reports whether whole lines are one name above numbers, which may hold commas or spaces.
func (s sample) isColumnOfNumbers() bool {
	if len(s) < 2 || bytes.ContainsAny(s[0].cells[0].text, ", ") && !s[0].cells[0].quoted {
		return false
	}
	return s[1:].hasNumber() && !slices.ContainsFunc(s[1:], func(r row) bool {
		return !r.hasNumber() && !isMissingNumber(r.cells[0].text)
	})
}

// hasSpacedHeader reports whether a row of about that many words stands above numbers.
func (s sample) hasSpacedHeader(width int) bool {
	first := slices.IndexFunc(s, func(r row) bool { return len(r.cells) == width && r.hasNumber() })
	for _, r := range s[:max(first, 0)] {
		if len(r.cells) == width || len(r.cells) == width-1 && (width > 2 || r.cells[0].quoted) {
			return true
		}
	}
	return first == 0 && len(s[0].cells) == width && !slices.ContainsFunc(s[0].cells, isName)
}

// csvRows splits text into cells by RFC 4180. It also allows any line end, and padding around cells.
// A space as the separator stands for any run of spaces and tabs.
type csvRows struct {
	text      []byte
	separator byte
	start     int // of the first row
	pos       int
	rowLine   int
	nextLine  int
	cells     []cell
	stops     [256]bool // the bytes that end a cell
}

func (r *csvRows) rewind() {
	r.pos, r.nextLine = r.start, 1
	r.stops = [256]bool{'\n': true, '\r': true, '\t': r.separator == ' '}
	r.stops[r.separator] = true
}

func (r *csvRows) line() int { return r.rowLine }

func (r *csvRows) maxRows(columns int) int {
	return min(lineAt(r.text, len(r.text)), len(r.text)/columns+1)
}

func (r *csvRows) next() ([]cell, error) {
	if r.pos >= len(r.text) {
		return nil, nil
	}
	r.rowLine, r.cells = r.nextLine, r.cells[:0]
	for {
		if r.skipPadding(); r.pos < len(r.text) && r.text[r.pos] == '"' {
			if err := r.quotedCell(); err != nil {
				return nil, err
			}
		} else {
			r.plainCell()
		}
		if r.separator == ' ' {
			r.skipPadding()
		}
		if r.pos == len(r.text) {
			return r.cells, nil
		}
		switch end := r.text[r.pos]; {
		case end == '\n' || end == '\r':
			r.endLine()
			return r.cells, nil
		case r.separator != ' ':
			r.pos++
		}
	}
}

func (r *csvRows) endLine() {
	if r.pos++; r.text[r.pos-1] == '\r' && r.pos < len(r.text) && r.text[r.pos] == '\n' {
		r.pos++
	}
	r.nextLine++
}

// skipLine passes a line without splitting it, whatever quotes it holds.
func (r *csvRows) skipLine() {
	if r.pos += len(firstLine(r.text[r.pos:])); r.pos < len(r.text) {
		r.endLine()
	}
}

func (r *csvRows) seek(line int) {
	for r.rewind(); r.nextLine < line && r.pos < len(r.text); {
		r.skipLine()
	}
}

func (r *csvRows) isPadding(c byte) bool { return c == ' ' || c == '\t' && r.separator != '\t' }

func (r *csvRows) skipPadding() {
	for r.pos < len(r.text) && r.isPadding(r.text[r.pos]) {
		r.pos++
	}
}

func (r *csvRows) plainCell() {
	text, start := r.text, r.pos
	end := skipOrdinary(text, start, r.separator)
	for end < len(text) && !r.stops[text[end]] {
		end++
	}
	r.pos = end
	r.cells = append(r.cells, cell{text: trimmed(text[start:end])})
}

// skipOrdinary passes, eight at a time, bytes that are neither the separator nor as low as a line end.
func skipOrdinary(text []byte, i int, separator byte) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		others := word ^ (ones * uint64(separator))
		if found := ((others-ones)&^others | (word-ones*('\r'+1))&^word) & tops; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	return i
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
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	r.nextLine += bytes.Count(text, []byte("\n"))
	if r.separator != ' ' {
		for r.skipPadding(); bytes.HasPrefix(r.text[r.pos:], []byte(noBreakSpace)); r.skipPadding() {
			r.pos += len(noBreakSpace)
		}
	}
	if r.pos < len(r.text) && !r.stops[r.text[r.pos]] {
		return r.errorAt(open, `text follows the closing quote; write a quote within a cell as ""`)
	}
	r.cells = append(r.cells, cell{text: trimmed(text), quoted: true})
	return nil
}

func (r *csvRows) errorAt(offset int, cause string) error {
	return fmt.Errorf("line %d, column %d: %s", lineAt(r.text, offset), len(r.cells)+1, cause)
}
