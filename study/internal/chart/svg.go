package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// SVG has text that can be edited.
func (f Figure) SVG() []byte { return f.svg(false) }

// InlineSVG holds each text to its width, for browsers that must put another font in place of Arial's kin.
func (f Figure) InlineSVG() []byte { return f.svg(true) }

func (f Figure) svg(fitText bool) []byte {
	l := f.layout()
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" data-format="%s1" width="%[2]spt" height="%[3]spt" viewBox="0 0 %[2]s %[3]s" `+
		`role="img" aria-label="%[4]s" font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n",
		signature, short(l.width.Points()), short(l.height.Points()), escaped(f.description()))
	for _, m := range l.marks() {
		paint := func(property string) string {
			text := fmt.Sprintf(`%s="#%02x%02x%02x"`, property, m.colour.R, m.colour.G, m.colour.B)
			if m.colour.A < 255 {
				text += fmt.Sprintf(` opacity="%.2f"`, float64(m.colour.A)/255)
			}
			return text
		}
		switch m.kind {
		case textMark:
			x, y, more := short(m.paths[0][0].X.Points()), short(m.paths[0][0].Y.Points()), ""
			if m.turnDegrees != 0 {
				more = fmt.Sprintf(` transform="rotate(%s %s %s)"`, short(-m.turnDegrees), x, y)
			}
			if fitText {
				more += fmt.Sprintf(` textLength="%s" lengthAdjust="spacingAndGlyphs"`, short(textStyle(vg.Length(m.size)).Width(m.text).Points()))
			}
			if strings.TrimSpace(m.text) != m.text {
				more += ` xml:space="preserve"`
			}
			fmt.Fprintf(&out, `<text x="%s" y="%s" font-size="%s" %s%s>%s</text>`, x, y, short(m.size), paint("fill"), more, escaped(m.text))
		case fillMark:
			fmt.Fprintf(&out, `<path %s d="%s"/>`, paint("fill"), m.pathData("z"))
		case dotMark:
			fmt.Fprintf(&out, `<path %s stroke-width="%s" stroke-linecap="round" d="%s"/>`, paint("stroke"), short(m.size), m.pathData("h0"))
		case strokeMark:
			dashes := ""
			if len(m.dashes) > 0 {
				dashes = fmt.Sprintf(` stroke-dasharray="%s"`, strings.Trim(fmt.Sprint(m.dashes), "[]"))
			}
			fmt.Fprintf(&out, `<path fill="none" %s stroke-width="%s"%s d="%s"/>`, paint("stroke"), short(m.size), dashes, m.pathData(""))
		}
		out.WriteByte('\n')
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

func (f Figure) description() string {
	if f.Title != "" {
		return Plain(f.Title)
	}
	return Plain(f.Y.Title() + " against " + f.X.Title())
}

func (m mark) pathData(ending string) string {
	var out strings.Builder
	for _, path := range m.paths {
		separator := "M"
		for _, p := range path {
			out.WriteString(separator + short(p.X.Points()) + " " + short(p.Y.Points()))
			separator = " "
		}
		out.WriteString(ending)
	}
	return out.String()
}

func short(points float64) string { return strconv.FormatFloat(math.Round(points*10)/10, 'f', -1, 64) }

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder never fails
	return out.String()
}
