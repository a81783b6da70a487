package render

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const (
	pageWidth = 100
	gutter    = "  "
	minWrap   = 40 // the narrowest that a column of prose is made
)

// runeWidth is the number of cells that r takes on a terminal.
func runeWidth(r rune) int {
	if r < 0x300 {
		return 1
	}
	if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// Width is the number of cells that text takes on a terminal.
func Width(s string) int {
	cells := 0
	for _, r := range s {
		cells += runeWidth(r)
	}
	return cells
}

func spaces(n int) string { return strings.Repeat(" ", max(0, n)) }

// Printable replaces the control characters that would break a line or drive the terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Wrap breaks text between words into lines of at most limit cells. A longer word has a line to itself.
func Wrap(text string, limit int) []string {
	var lines []string
	line, used := "", 0
	for _, word := range strings.Fields(Printable(text)) {
		switch cells := Width(word); {
		case line == "":
			line, used = word, cells
		case used+1+cells > limit:
			lines, line, used = append(lines, line), word, cells
		default:
			line, used = line+" "+word, used+1+cells
		}
	}
	return append(lines, line)
}

// paragraph writes text after a label, with its later lines indented.
func paragraph(b *strings.Builder, label, text string) {
	b.WriteString(strings.Join(Wrap(label+text, pageWidth-len(gutter)), "\n"+gutter))
	b.WriteByte('\n')
}

// column is one column of a table. Numbers line up on their decimal points, and text on the left.
type column struct {
	heading string
	numeric bool
	cells   []string
}

// pointOf returns the place in a number where its whole part ends.
func pointOf(number string) int {
	if at := strings.IndexAny(number, ".e"); at >= 0 {
		return at
	}
	return len(number)
}

// aligned returns the heading and then the cells, all of one width.
func (c column) aligned() []string {
	lines := append([]string{c.heading}, c.cells...)
	if c.numeric {
		fraction := 0
		for _, cell := range c.cells {
			fraction = max(fraction, len(cell)-pointOf(cell))
		}
		for i, cell := range c.cells {
			lines[i+1] += spaces(fraction - len(cell) + pointOf(cell))
		}
	}
	widest := 0
	for i := range lines {
		lines[i] = Printable(lines[i])
		widest = max(widest, Width(lines[i]))
	}
	for i, line := range lines {
		if padding := spaces(widest - Width(line)); c.numeric {
			lines[i] = padding + line
		} else {
			lines[i] = line + padding
		}
	}
	return lines
}

// grid lays out a heading and the rows. A row is more than one line if its last cell is prose too long for the page.
func grid(columns []column) []string {
	rows := make([]string, len(columns[0].cells)+1)
	aligned := make([][]string, len(columns))
	for j, c := range columns {
		aligned[j] = c.aligned()
	}
	last := len(columns) - 1
	for i := range rows {
		var b strings.Builder
		for _, cells := range aligned[:last] {
			b.WriteString(cells[i])
			b.WriteString(gutter)
		}
		cell := strings.TrimRight(aligned[last][i], " ")
		if !columns[last].numeric {
			indent := Width(b.String())
			if room := max(minWrap, pageWidth-indent); Width(cell) > room {
				cell = strings.Join(Wrap(cell, room), "\n"+spaces(indent))
			}
		}
		rows[i] = strings.TrimRight(b.String()+cell, " ")
	}
	return rows
}

func writeLines(b *strings.Builder, lines []string) {
	for _, line := range lines {
		b.WriteString(line)
		b.WriteByte('\n')
	}
}
