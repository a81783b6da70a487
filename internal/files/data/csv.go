package data

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// noSeparator makes each line one cell. Decoded text holds no such byte.
const noSeparator = 0xff

const noBreakSpace = "\u00a0"

func parseCSV(text []byte, o Options) ([]Column, error) {
	// R's write.table puts a backslash before a quote within a cell. Under the wrong rule, quotes do not pair up.
	if bytes.Contains(text, []byte(`\"`)) {
		if columns, err := readCSV(&csvRows{text: text, backslashes: true}, o); err == nil {
			return columns, nil
		}
	}
	return readCSV(&csvRows{text: text}, o)
}

func readCSV(rows *csvRows, o Options) ([]Column, error) {
	text := rows.text
	if rows.separator = o.Separator; o.Header != NoHeader {
		rows.commentedHeader = commentedHeader(text)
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

// commentedHeader gives the line of a comment that stands above bare numbers, as NumPy writes a header, or 0.
func commentedHeader(text []byte) int {
	rest, last := text, text[:0]
	for bytes.HasPrefix(rest, []byte("#")) {
		last, rest = rest, bytes.TrimLeft(rest[len(firstLine(rest)):], " \t\r\n")
	}
	var cells []cell
	for _, word := range bytes.FieldsFunc(firstLine(rest), func(r rune) bool { return strings.ContainsRune(",; \t", r) }) {
		cells = append(cells, cell{text: word})
	}
	if !bytes.HasPrefix(last, []byte("# ")) || !areValues(cells) {
		return 0
	}
	// Where spaces separate the columns, a comment with another number of words is only a remark.
	if len(cells) > 1 && !bytes.ContainsAny(firstLine(rest), ",;\t") && len(bytes.Fields(firstLine(last))) != len(cells)+1 {
		return 0
	}
	return lineAt(text, len(text)-len(last))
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
	words := sampleWith(' ')
	width, agreeing := words.usualWidth()
	spaced := width > 1 && agreeing > most && (o.Header == NoHeader || words.hasSpacedHeader(width))
	switch {
	case best == '\t' && spaced && sampleWith(best).lacksHeader():
		return ' '
	case best != noSeparator && best != ',':
		return best
	case sampleWith(noSeparator).isColumnOfNumbers():
		return noSeparator
	case spaced:
		return ' '
	}
	return ','
}

// lacksHeader reports whether numbers are in the first row that has the usual width, or is short by a row name.
func (s sample) lacksHeader() bool {
	width, _ := s.usualWidth()
	return s[slices.IndexFunc(s, func(r row) bool { return len(r.cells) >= max(width-1, 2) })].hasNumber()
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
		return !r.hasNumber() && !isMissingNumber(r.cells[0]) && !areValues(r.cells)
	})
}

// hasSpacedHeader reports whether a row of about that many words is in quotes, or stands above numbers.
func (s sample) hasSpacedHeader(width int) bool {
	if s[0].isQuoted() && len(s[0].cells) >= width-1 {
		return true
	}
	first := slices.IndexFunc(s, func(r row) bool {
		return len(r.cells) == width && !r.isComment() && (r.hasNumber() || areValues(r.cells))
	})
	for _, r := range s[:max(first, 0)] {
		if len(r.cells) == width || len(r.cells) == width-1 && (width > 2 || r.cells[0].quoted) {
			return true
		}
	}
	return first >= 0 && areValues(s[first].cells) && !slices.ContainsFunc(s[:first], func(r row) bool { return !r.isComment() })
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

	backslashes     bool // a quote within a cell is \" rather than ""
	commentedHeader int  // the line whose "# " is no part of a cell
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
	if r.rowLine == r.commentedHeader {
		r.pos += len("# ")
	}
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
	open, escape := r.pos, ""
	for {
		length := bytes.IndexByte(r.text[r.pos+1:], '"')
		if length < 0 {
			return r.errorAt(open, "the quote that opens this cell is never closed")
		}
		if r.pos += length + 1; r.backslashes && r.text[r.pos-1] == '\\' {
			escape = `\"`
			continue
		}
		if r.pos++; r.backslashes || r.pos == len(r.text) || r.text[r.pos] != '"' {
			break
		}
		escape = `""`
	}
	text := r.text[open+1 : r.pos-1]
	if escape != "" {
		text = bytes.ReplaceAll(text, []byte(escape), []byte(`"`))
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
