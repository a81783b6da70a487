package picture

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/render"
)

const (
	textWidth = 78
	blank     = '\u2800' // the Braille pattern with no dots; each character has 2 by 4 of them
)

// Text returns a figure as lines for a terminal, with no colour and no final newline.
func Text(figure chart.Figure) string {
	height := 12
	if len(figure.Panels) > 2 {
		height = 7
	}
	var lines []string
	for _, p := range figure.Panels {
		lines = append(append(lines, panelLines(p, cmp.Or(len(p.Rows), height))...), "")
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	return strings.Trim(strings.Join(append(lines, render.Wrap(figure.Caption, textWidth)...), "\n"), "\n")
}

func spaces(n int) string { return strings.Repeat(" ", max(0, n)) }

func clip(text string, cells int) string {
	return shorten(text, func(s string) bool { return render.Width(s) <= cells })
}

func panelLines(p chart.Panel, height int) []string {
	s := &screen{Panel: p, cells: make([][]rune, height)}
	labels, indent := make([]string, height), 5
	for _, tick := range heightTicks(p, height/2+1) {
		row := s.row(tick.At) / 4
		labels[row] = clip(tick.Label, textWidth/2-8)
		indent = max(indent, render.Width(labels[row]))
	}
	s.width = textWidth - indent - 2
	for i := range s.cells {
		s.cells[i] = slices.Repeat([]rune{' '}, s.width)
	}
	for _, m := range p.Marks {
		if !m.Detail {
			s.drawMark(m)
		}
	}
	lines := []string{heading(p)}
	for i, row := range s.cells {
		edge := " │"
		if labels[i] != "" {
			edge = " ┤"
		}
		lines = append(lines, spaces(indent-render.Width(labels[i]))+labels[i]+edge+string(row))
	}
	axis, below := slices.Repeat([]rune{'─'}, s.width), ""
	room := func(label string) float64 { return float64(render.Width(clip(label, 24)) + 3) }
	for _, tick := range widthTicks(p.X, float64(s.width), room) {
		column, label := s.column(tick.At)/2, clip(tick.Label, 24)
		axis[column] = '┬'
		start := min(indent+2+column-render.Width(label)/2, textWidth-render.Width(label))
		below += spaces(max(1, start-render.Width(below))) + label
	}
	lines = append(lines, spaces(indent+1)+"└"+string(axis), below)
	if label := clip(p.X.Label, s.width); label != "" {
		lines = append(lines, spaces(indent+2+(s.width-render.Width(label))/2)+label)
	}
	return lines
}

func heading(p chart.Panel) string {
	text := p.Title
	if !strings.HasPrefix(p.Title, p.Y.Label+" ") && p.Y.Label != "" {
		text += ": " + p.Y.Label
	}
	if p.Note != "" {
		text += " (" + p.Note + ")"
	}
	return clip(text, textWidth)
}

// screen is the characters inside a panel's axes. Its columns and rows count dots.
type screen struct {
	chart.Panel
	width int
	cells [][]rune
}

func place(fraction float64, dots int) int { return max(0, min(int(fraction*float64(dots)), dots-1)) }

func (s *screen) column(x float64) int { return place(s.X.Fraction(x), 2*s.width) }
func (s *screen) row(y float64) int    { return place(1-s.Y.Fraction(y), 4*len(s.cells)) }

func (s *screen) dot(column, row int) {
	cell := &s.cells[row/4][column/2]
	if s.Rows != nil {
		*cell = '─'
		return
	}
	if *cell&^0xff != blank {
		*cell = blank
	}
	*cell |= [2][4]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}[column%2][row%4]
}

// walk takes that many steps along a stroke. At each, between interpolates between the values at its ends.
func walk(dots int, visit func(between func(from, to float64) float64)) {
	for k := range dots + 1 {
		visit(func(from, to float64) float64 { return from + (to-from)*float64(k)/float64(max(1, dots)) })
	}
}

func (s *screen) drawMark(m chart.Mark) {
	for i, x := range m.X {
		y := m.Y[i]
		if !holds(s.Panel, x, y) {
			continue
		}
		from := i
		if i > 0 && holds(s.Panel, m.X[i-1], m.Y[i-1]) && m.Shape != chart.Cloud {
			from--
		}
		across, up := s.column(x)-s.column(m.X[from]), s.row(y)-s.row(m.Y[from])
		switch m.Shape {
		case chart.Dots:
			s.cells[s.row(y)/4][s.column(x)/2] = '●'
		case chart.Band:
			if from == i || x == m.X[from] {
				continue
			}
			walk(across, func(between func(from, to float64) float64) {
				s.shade(between(m.X[from], x), between(m.Low[from], m.Low[i]), between(m.Y[from], y))
			})
		default:
			walk(int(math.Hypot(float64(across), float64(up))+0.5), func(between func(from, to float64) float64) {
				s.dot(s.column(between(m.X[from], x)), s.row(between(m.Y[from], y)))
			})
		}
	}
}

func (s *screen) shade(x, low, high float64) {
	ink := '░'
	if s.row(high) == 4*len(s.cells)-1 {
		ink = '▁' // a full cell would overstate so low a bar
	}
	for row := s.row(high) / 4; high > low && row <= s.row(low)/4; row++ {
		s.cells[row][s.column(x)/2] = ink
	}
}
