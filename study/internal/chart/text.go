package chart

import (
	"html"
	"math"
	"regexp"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Unicode sets these aside for a program's own use, so users' text is never taken for markup.
const (
	startSub, startSuper, endScript = "\ufdd0", "\ufdd1", "\ufdd2"
	scriptScale                     = 0.72
)

// Sub is a symbol with a subscript, for any text of a figure: Sub("T", "s") + "/" + Sub("T", "p").
func Sub(symbol, subscript string) string { return symbol + startSub + subscript + endScript }

func super(base, exponent string) string { return base + startSuper + exponent + endScript }

// Plain spells the subscripts of Sub as T_s.
func Plain(marked string) string { return plainScripts.Replace(marked) }

var plainScripts = strings.NewReplacer(startSub, "_", startSuper, "^", endScript, "")

// HTML escapes the text, and sets the subscripts of Sub.
func HTML(marked string) string {
	return subscript.ReplaceAllString(html.EscapeString(marked), "<sub>$1</sub>")
}

var subscript = regexp.MustCompile(startSub + "(.*?)" + endScript)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   Black.shade(1),
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: typesetter{text.Plain{Fonts: font.DefaultCache}},
	}
}

// typesetter sets one line of text with subscripts and superscripts.
type typesetter struct{ text.Plain }

// run is a piece of a line in one size.
type run struct {
	text   string
	face   font.Face
	offset vg.Point
}

func (t typesetter) runs(line string, style font.Font) (runs []run, width vg.Length) {
	line = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, line)
	size, rise := style.Size, vg.Length(0)
	for {
		piece, rest := line, ""
		if at := strings.IndexAny(line, startSub+startSuper+endScript); at >= 0 {
			piece, rest = line[:at], line[at:]
		}
		if piece != "" {
			face := t.Fonts.Lookup(style, size)
			runs, width = append(runs, run{piece, face, vg.Point{X: width, Y: rise}}), width+face.Width(piece)
		}
		if rest == "" {
			return runs, width
		}
		switch line = rest[len(endScript):]; rest[:len(endScript)] {
		case startSub:
			size, rise = scriptScale*style.Size, -0.2*style.Size
		case startSuper:
			size, rise = scriptScale*style.Size, 0.4*style.Size
		default:
			size, rise = style.Size, 0
		}
	}
}

func (typesetter) Lines(line string) []string { return []string{line} }

func (t typesetter) Box(line string, style font.Font) (width, height, depth vg.Length) {
	_, width = t.runs(line, style)
	extents := t.Extents(style)
	return width, extents.Ascent, extents.Descent
}

func (t typesetter) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	runs, width := t.runs(line, style.Font)
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Rotate(style.Rotation)
	at = rotated(at, -style.Rotation)
	at.X += vg.Length(style.XAlign) * width
	at.Y += vg.Length(style.YAlign) * style.Height(line)
	for _, run := range runs {
		c.FillString(run.face, at.Add(run.offset), run.text)
	}
}

func rotated(p vg.Point, angle float64) vg.Point {
	sin, cos := math.Sincos(angle)
	return vg.Point{X: p.X*vg.Length(cos) - p.Y*vg.Length(sin), Y: p.X*vg.Length(sin) + p.Y*vg.Length(cos)}
}

// shortened cuts out the middle of a line that is too wide: names often differ at their ends.
func shortened(line string, style text.Style, width vg.Length) string {
	letters := []rune(line)
	for keep := min(len(letters)/2, 100); keep > 0 && style.Width(line) > width; keep-- {
		line = string(letters[:keep]) + "…" + string(letters[len(letters)-keep:])
	}
	return line
}
