package chart

import (
	"bytes"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
)

// PDF is one page of the figure's size, with the letters that it uses embedded.
// A letter that Liberation Sans lacks becomes a question mark.
func (f Figure) PDF() ([]byte, error) {
	l := f.layout()
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: l.width.Points(), Ht: l.height.Points()}})
	doc.SetCreator(signature+"1", false)
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	// The library appends to slices of the font's bytes, and would so change them for all.
	doc.AddUTF8FontFromBytes("sans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	for _, m := range l.marks() {
		m.writePDF(doc)
	}
	var out bytes.Buffer
	err := doc.Output(&out)
	return out.Bytes(), err
}

func (m mark) writePDF(doc *fpdf.Fpdf) {
	red, green, blue := int(m.colour.R), int(m.colour.G), int(m.colour.B)
	doc.SetAlpha(float64(m.colour.A)/255, "Normal")
	doc.SetFillColor(red, green, blue)
	if m.kind == textMark {
		x, y := m.paths[0][0].X.Points(), m.paths[0][0].Y.Points()
		doc.SetFont("sans", "", m.size)
		doc.SetTextColor(red, green, blue)
		doc.TransformBegin()
		doc.TransformRotate(m.turnDegrees, x, y)
		doc.Text(x, y, strings.Map(inFont, m.text))
		doc.TransformEnd()
		return
	}
	doc.SetDrawColor(red, green, blue)
	doc.SetLineWidth(m.size)
	doc.SetDashPattern(m.dashes, 0)
	doc.SetLineCapStyle(map[markKind]string{dotMark: "round"}[m.kind])
	for _, path := range m.paths {
		doc.MoveTo(path[0].X.Points(), path[0].Y.Points())
		for _, p := range path[min(1, len(path)-1):] { // a dot is a line to its own start
			doc.LineTo(p.X.Points(), p.Y.Points())
		}
	}
	if m.kind == fillMark {
		doc.DrawPath("F")
	} else {
		doc.DrawPath("D")
	}
}

func inFont(letter rune) rune {
	face := font.DefaultCache.Lookup(textStyle(1).Font, 1)
	if index, err := face.Face.GlyphIndex(nil, letter); err != nil || index == 0 || letter > 0xffff {
		return '?'
	}
	return letter
}
