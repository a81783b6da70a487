package picture

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
	"gonum.org/v1/plot/vg"

	"github.com/mcl-lang/mcl/internal/output/chart"
)

// zoom is the number of pixels to a unit of length.
const zoom = 2

// PNG writes a figure as an image.
func PNG(w io.Writer, figure chart.Figure) error {
	s := newSheet(figure, newTypeface(1))
	c := &pixelCanvas{typeface: s.typeface, image: image.NewRGBA(image.Rect(0, 0, int(zoom*s.size.X), int(zoom*s.size.Y)))}
	draw.Draw(c.image, c.image.Rect, image.White, image.Point{}, draw.Src)
	s.draw(c)
	return png.Encode(w, c.image)
}

type pixelCanvas struct {
	typeface
	image  *image.RGBA
	raster vector.Rasterizer
}

// stroke fills a capsule around each step of the path. They all turn the same way, so overlaps do not cancel.
func (c *pixelCanvas) stroke(path vg.Path, colour color.NRGBA, width vg.Length) {
	const facets = 6 // of each half circle
	var outline vg.Path
	for i, part := range path {
		// A step of no length adds nothing to a line that goes on, but would darken its edge.
		if part.Type == vg.MoveComp || part.Pos == path[i-1].Pos && i+1 < len(path) && path[i+1].Type == vg.LineComp {
			continue
		}
		step := part.Pos.Sub(path[i-1].Pos)
		heading := math.Atan2(float64(step.Y), float64(step.X))
		first := len(outline)
		for end, centre := range []vg.Point{part.Pos, path[i-1].Pos} {
			for k := range facets + 1 {
				sin, cos := math.Sincos(heading + math.Pi*(float64(end)-0.5+float64(k)/facets))
				outline.Line(centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(width / 2)))
			}
		}
		outline[first].Type = vg.MoveComp
	}
	c.fill(outline, colour)
}

func (c *pixelCanvas) fill(path vg.Path, colour color.NRGBA) {
	var box image.Rectangle
	for _, part := range path {
		x, y := int(zoom*part.Pos.X), int(zoom*part.Pos.Y)
		box = box.Union(image.Rect(x, y, x+1, y+1))
	}
	if box = box.Intersect(c.image.Rect); box.Empty() {
		return
	}
	c.raster.Reset(box.Dx(), box.Dy())
	for _, part := range path {
		x, y := float32(zoom*part.Pos.X)-float32(box.Min.X), float32(zoom*part.Pos.Y)-float32(box.Min.Y)
		if part.Type == vg.MoveComp {
			c.raster.ClosePath()
			c.raster.MoveTo(x, y)
		} else {
			c.raster.LineTo(x, y)
		}
	}
	c.raster.ClosePath()
	c.raster.Draw(c.image, box, image.NewUniform(colour), image.Point{})
}

func (c *pixelCanvas) write(text string, at vg.Point, anchor float64, size vg.Length, colour color.NRGBA) {
	start := at.X - vg.Length(anchor)*c.width(text, size)
	pen := font.Drawer{Dst: c.image, Src: image.NewUniform(colour), Face: c.at(size).FontFace(zoom * float64(vg.Inch)), Dot: fixed.P(int(zoom*start), int(zoom*at.Y))}
	pen.DrawString(text)
}
