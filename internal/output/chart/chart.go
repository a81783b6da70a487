// Package chart turns draws and summaries into figures: shapes in the units of the data, ready to be drawn.
package chart

import "math"

// Figure is panels that share a key.
type Figure struct {
	// Caption says how to read the panels.
	Caption string
	Key     []Entry
	Panels  []Panel
}

// Entry explains one colour.
type Entry struct {
	Label  string
	Colour Colour
}

// Colour names one of a few hues, which are told apart without full colour vision.
type Colour int

// The hues follow Blue, and repeat after Hues of them.
const (
	Ink Colour = iota - 1
	Blue
	Orange
	Hues = 6
)

// Panel is one pair of axes.
type Panel struct {
	Title string
	// Note owns up to what is left out.
	Note  string
	X, Y  Axis
	Marks []Mark
	// Rows, if there are any, label the heights 0, -1, -2, … in place of the ticks of Y.
	Rows []string
}

// Shape is how a mark's points are drawn.
type Shape int

// The shapes of marks.
const (
	Line  Shape = iota // through the points; a NaN lifts the pen
	Band               // shading between Low and Y, along rising X
	Dots               // a disc at each point
	Cloud              // a speck at each point
)

// Mark is points drawn in one way.
type Mark struct {
	Shape     Shape
	X, Y, Low []float64
	Colour    Colour
	// Thin lightens a line. Detail is left out where there is little room, as on a terminal.
	Thin, Detail bool
}

func (m *Mark) add(x, y float64) { m.X, m.Y = append(m.X, x), append(m.Y, y) }

// segment adds a stroke of its own to a line.
func (m *Mark) segment(x0, y0, x1, y1 float64) {
	m.add(x0, y0)
	m.add(x1, y1)
	m.add(math.NaN(), math.NaN())
}

// step adds a level stretch to a band.
func (m *Mark) step(from, to, low, high float64) {
	m.X, m.Y, m.Low = append(m.X, from, to), append(m.Y, high, high), append(m.Low, low, low)
}

// drawable excludes NaN, and numbers so large that their squares overflow.
func drawable(x float64) bool { return math.Abs(x) < 1e150 }
