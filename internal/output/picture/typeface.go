package picture

import (
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/mcl-lang/mcl/internal/output/render"
)

// typeface measures text.
type typeface struct {
	font *opentype.Font
	// stretch scales widths. A browser sets SVG in a face of its own, which may be wider.
	stretch vg.Length
}

func newTypeface(stretch vg.Length) typeface {
	parsed, err := opentype.Parse(goregular.TTF)
	if err != nil {
		panic(err) // the font is part of the program
	}
	return typeface{parsed, stretch}
}

func (t typeface) at(size vg.Length) *font.Face {
	return &font.Face{Font: font.Font{Size: size}, Face: t.font}
}

// width allows for wide characters, which the face lacks.
func (t typeface) width(text string, size vg.Length) vg.Length {
	wide := max(0, render.Width(text)-len([]rune(text)))
	return t.stretch*t.at(size).Width(text) + vg.Length(wide)*size/4
}

func (t typeface) shorten(text string, size, room vg.Length) string {
	return shorten(text, func(s string) bool { return t.width(s, size) <= room })
}

// shorten makes text printable, and cuts out its middle until it fits: names differ most at their ends.
func shorten(text string, fits func(string) bool) string {
	const longest = 100
	text = render.Printable(text)
	runes := []rune(text)
	for kept := min(len(runes)-1, longest); kept > 0 && !fits(text); kept-- {
		text = string(runes[:kept/2]) + "…" + string(runes[len(runes)-(kept+1)/2:])
	}
	return text
}
