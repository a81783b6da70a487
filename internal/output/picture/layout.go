// Package picture draws figures as SVG, as PNG and as text.
//
// It takes geometry and type from gonum/plot's vg and font packages, and has canvases of its own: gonum/plot's
// import a TeX engine, whose start-up every run would pay for.
package picture

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/render"
)

// canvas is a surface whose origin is at the top left.
type canvas interface {
	// stroke has round ends and joins, so a line of no length is a disc.
	stroke(path vg.Path, c color.NRGBA, width vg.Length)
	fill(path vg.Path, c color.NRGBA)
	// write puts text on a baseline. anchor is the share of it that lies left of the point.
	write(text string, at vg.Point, anchor float64, size vg.Length, c color.NRGBA)
}

// A panel fits a phone's screen at its natural size.
const (
	panelWidth, panelHeight vg.Length = 360, 230
	rowHeight, lineHeight   vg.Length = 17, 18
	margin, header          vg.Length = 10, 46
	titleSize, labelSize    vg.Length = 13, 11
)

const (
	opaque = 255
	muted  = 175
	faint  = 28
)

// hue follows the palette of Okabe and Ito.
func hue(c chart.Colour, opacity uint8) color.NRGBA {
	rgb := [...]uint32{0x1c2430, 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9}[c-chart.Ink]
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: opacity}
}

// sheet is a figure laid out as a grid of panels, above its key and its caption.
type sheet struct {
	chart.Figure
	typeface
	columns    int
	cell, size vg.Point
	caption    []string
}

func newSheet(figure chart.Figure, t typeface) sheet {
	s := sheet{Figure: figure, typeface: t, cell: vg.Point{X: panelWidth}}
	s.columns = max(1, min(4, int(math.Ceil(math.Sqrt(float64(len(figure.Panels)))))))
	for _, p := range figure.Panels {
		if p.Rows != nil {
			s.cell.Y = max(s.cell.Y, header+vg.Length(len(p.Rows))*rowHeight+footer(p))
		} else {
			s.cell.Y = max(s.cell.Y, panelHeight)
		}
	}
	if figure.Caption != "" {
		s.caption = render.Wrap(figure.Caption, 58*s.columns)
	}
	rows := (len(figure.Panels) + s.columns - 1) / s.columns
	lines := len(s.caption) + min(1, len(figure.Key))
	s.size = vg.Point{X: vg.Length(s.columns) * s.cell.X, Y: vg.Length(rows)*s.cell.Y + vg.Length(lines)*lineHeight}
	return s
}

// footer is the room below a panel's axis.
func footer(p chart.Panel) vg.Length {
	if p.X.Label != "" {
		return 42
	}
	return 27
}

func (s sheet) draw(c canvas) {
	for i, p := range s.Panels {
		s.drawPanel(c, p, vg.Point{X: vg.Length(i%s.columns) * s.cell.X, Y: vg.Length(i/s.columns) * s.cell.Y})
	}
	at := vg.Point{X: margin, Y: s.size.Y - 7 - vg.Length(len(s.caption))*lineHeight}
	for _, entry := range s.Key {
		c.stroke(segment(at.X+3, at.Y-4, at.X+3, at.Y-4), hue(entry.Colour, opaque), 7)
		c.write(entry.Label, vg.Point{X: at.X + 10, Y: at.Y}, 0, labelSize, hue(chart.Ink, muted))
		at.X += s.width(entry.Label, labelSize) + 20
	}
	for _, line := range s.caption {
		at = vg.Point{X: margin, Y: at.Y + lineHeight}
		c.write(line, at, 0, labelSize, hue(chart.Ink, muted))
	}
}

func segment(x0, y0, x1, y1 vg.Length) (path vg.Path) {
	path.Move(vg.Point{X: x0, Y: y0})
	path.Line(vg.Point{X: x1, Y: y1})
	return path
}

// frame is the part of a panel that holds its marks.
type frame struct {
	chart.Panel
	left, right, top, bottom vg.Length
}

func (f frame) point(x, y float64) vg.Point {
	return vg.Point{X: f.left + vg.Length(f.X.Fraction(x))*(f.right-f.left), Y: f.bottom - vg.Length(f.Y.Fraction(y))*(f.bottom-f.top)}
}

// holds is false for NaN.
func holds(p chart.Panel, x, y float64) bool {
	return x >= p.X.Min && x <= p.X.Max && y >= p.Y.Min && y <= p.Y.Max
}

// heightTicks are the labels to the left of a panel.
func heightTicks(p chart.Panel, most int) []chart.Tick {
	if p.Rows == nil {
		return p.Y.Ticks(most)
	}
	ticks := make([]chart.Tick, len(p.Rows))
	for i, name := range p.Rows {
		ticks[i] = chart.Tick{At: float64(-i), Label: name}
	}
	return ticks
}

// widthTicks are as many as fit along an axis of that length, with labels that do not touch.
func widthTicks(a chart.Axis, length float64, room func(label string) float64) []chart.Tick {
	for most := 8; ; most-- {
		ticks, crowded := a.Ticks(most), false
		for i := 1; i < len(ticks); i++ {
			gap := (a.Fraction(ticks[i].At) - a.Fraction(ticks[i-1].At)) * length
			crowded = crowded || gap < (room(ticks[i-1].Label)+room(ticks[i].Label))/2
		}
		if !crowded || most == 2 {
			return ticks
		}
	}
}

func (s sheet) drawPanel(c canvas, p chart.Panel, corner vg.Point) {
	f := frame{Panel: p, right: corner.X + s.cell.X - margin - 4, top: corner.Y + header, bottom: corner.Y + s.cell.Y - footer(p)}
	if p.Y.Label == "" && p.Note == "" {
		f.top -= 15
	}
	inner := s.cell.X - 2*margin
	label := func(text string, x, y vg.Length, anchor float64, room vg.Length) {
		c.write(s.shorten(text, labelSize, room), vg.Point{X: x, Y: y}, anchor, labelSize, hue(chart.Ink, muted))
	}
	c.write(s.shorten(p.Title, titleSize, inner), vg.Point{X: corner.X + margin, Y: corner.Y + 19}, 0, titleSize, hue(chart.Ink, opaque))
	noteWidth := s.width(p.Note, labelSize)
	label(p.Y.Label, corner.X+margin, corner.Y+35, 0, inner-noteWidth-margin)
	label(p.Note, f.right, corner.Y+35, 1, inner)

	ticks, widest := heightTicks(p, 6), vg.Length(20)
	for _, tick := range ticks {
		widest = max(widest, min(s.width(tick.Label, labelSize), 0.45*inner))
	}
	f.left = corner.X + margin + widest + 6
	var grid vg.Path
	for _, tick := range ticks {
		y := f.point(0, tick.At).Y
		if label(tick.Label, f.left-6, y+4, 1, widest); p.Rows == nil {
			grid = append(grid, segment(f.left, y, f.right, y)...)
		}
	}
	axis := segment(f.left, f.bottom, f.right, f.bottom)
	room := func(text string) float64 { return float64(min(s.width(text, labelSize), inner/3) + 14) }
	for _, tick := range widthTicks(p.X, float64(f.right-f.left), room) {
		x, half := f.point(tick.At, 0).X, vg.Length(room(tick.Label)-14)/2
		axis, grid = append(axis, segment(x, f.bottom, x, f.bottom+4)...), append(grid, segment(x, f.top, x, f.bottom)...)
		label(tick.Label, min(x, corner.X+s.cell.X-2-half), f.bottom+16, 0.5, inner/3)
	}
	label(p.X.Label, (f.left+f.right)/2, f.bottom+32, 0.5, f.right-f.left)
	c.stroke(grid, hue(chart.Ink, faint), 0.7)
	for _, m := range p.Marks {
		f.drawMark(c, m)
	}
	c.stroke(axis, hue(chart.Ink, muted), 0.8)
}

func (f frame) drawMark(c canvas, m chart.Mark) {
	var path vg.Path
	down := false
	for i, x := range m.X {
		if !holds(f.Panel, x, m.Y[i]) {
			down = false
			continue
		}
		at := f.point(x, m.Y[i])
		if !down {
			path.Move(at)
		}
		path.Line(at)
		down = m.Shape == chart.Line || m.Shape == chart.Band
	}
	switch {
	case len(path) == 0:
	case m.Shape == chart.Band:
		for i, x := range slices.Backward(m.X) {
			path.Line(f.point(x, m.Low[i]))
		}
		c.fill(path, hue(m.Colour, 60))
	case m.Shape == chart.Dots:
		c.stroke(path, hue(m.Colour, opaque), 6)
	case m.Shape == chart.Cloud:
		c.stroke(path, hue(m.Colour, 105), 2.2)
	case m.Thin:
		c.stroke(path, hue(m.Colour, 150), 0.7)
	default:
		c.stroke(path, hue(m.Colour, opaque), 1.4)
	}
}
