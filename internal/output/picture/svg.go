package picture

import (
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/render"
)

// SVG returns a figure as one element, which serves as a file or as part of a page.
func SVG(figure chart.Figure) string {
	s, c := newSheet(figure, newTypeface(1.15)), &svgCanvas{}
	titles := each.Map(figure.Panels, func(p chart.Panel) string { return p.Title })
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" role="img" aria-label="Plot: %[3]s" `+
		`font-family="Helvetica,Arial,sans-serif" stroke-linecap="round" stroke-linejoin="round">`+"\n"+`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n",
		s.size.X, s.size.Y, escape(strings.Join(titles, ", ")))
	s.draw(c)
	return c.String() + "</svg>\n"
}

// escape also replaces the characters that XML forbids.
func escape(text string) string {
	return html.EscapeString(strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd").Replace(render.Printable(text)))
}

type svgCanvas struct{ strings.Builder }

func paint(attribute string, c color.NRGBA) string {
	return fmt.Sprintf(`%[1]s="#%02[2]x%02[3]x%02[4]x" %[1]s-opacity="%.2[5]g"`, attribute, c.R, c.G, c.B, float64(c.A)/opaque)
}

func coordinate(l vg.Length) string {
	return strconv.FormatFloat(math.Round(10*float64(l))/10, 'f', -1, 64)
}

func (c *svgCanvas) path(path vg.Path, style string) {
	c.WriteString(`<path ` + style + ` d="`)
	var last vg.Point
	for _, part := range path {
		switch place := coordinate(part.Pos.X) + " " + coordinate(part.Pos.Y); {
		case part.Type == vg.MoveComp:
			c.WriteString("M" + place)
		case part.Pos == last:
			c.WriteString("h0")
		default:
			c.WriteString("L" + place)
		}
		last = part.Pos
	}
	c.WriteString("\"/>\n")
}

func (c *svgCanvas) stroke(path vg.Path, colour color.NRGBA, width vg.Length) {
	c.path(path, `fill="none" `+paint("stroke", colour)+` stroke-width="`+coordinate(width)+`"`)
}

func (c *svgCanvas) fill(path vg.Path, colour color.NRGBA) { c.path(path, paint("fill", colour)) }

func (c *svgCanvas) write(text string, at vg.Point, anchor float64, size vg.Length, colour color.NRGBA) {
	if text != "" {
		fmt.Fprintf(c, `<text x="%s" y="%s" font-size="%g" text-anchor="%s" %s>%s</text>`+"\n",
			coordinate(at.X), coordinate(at.Y), size, [...]string{"start", "middle", "end"}[int(2*anchor)], paint("fill", colour), escape(text))
	}
}
