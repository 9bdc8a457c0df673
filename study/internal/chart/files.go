package chart

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"hash/crc32"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg/vgimg"

	"omrsim/study/internal/csvtext"
	"omrsim/study/internal/ownfile"
)

// signature is followed by the version.
const signature = "omrsim-plot-"

var kinds = map[string]ownfile.Kind{
	"svg": {Name: "a plot by omrsim", Signature: `<svg xmlns="http://www.w3.org/2000/svg" data-format="` + signature},
	"pdf": {Name: "a plot by omrsim", Signature: "%PDF", Mark: "/Creator (" + signature},
	"png": {Name: "a plot by omrsim", Signature: "\x89PNG", Mark: "tEXtSoftware\x00" + signature},
	"csv": {Name: "the data of a plot by omrsim", Signature: "series,drawn_as,"},
}

// PNG has 192 dots an inch.
func (f Figure) PNG() ([]byte, error) {
	l := f.layout()
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(192))
	l.draw(canvas)
	var out bytes.Buffer
	if err := png.Encode(&out, canvas.Image()); err != nil {
		return nil, err
	}
	const headerBytes, typeBytes = 33, 4
	text := []byte("tEXtSoftware\x00" + signature + "1")
	length := binary.BigEndian.AppendUint32(nil, uint32(len(text)-typeBytes))
	checksum := binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(text))
	return slices.Insert(out.Bytes(), headerBytes, slices.Concat(length, text, checksum)...), nil
}

// CSV has a row for each point and reference line, in the units of the axes.
func (f Figure) CSV() []byte {
	text := func(label string) string { return csvtext.Cell(Plain(label)) }
	cell := func(axis Axis, value float64) string {
		if i := int(value); float64(i) == value && i >= 0 && i < len(axis.Categories) {
			return text(axis.Categories[i])
		}
		if !finite(value) {
			return ""
		}
		return strconv.FormatFloat(value, 'g', 12, 64)
	}
	records := [][]string{{"series", "drawn_as", text(f.X.Title()), text(f.Y.Title()), "low", "high"}}
	for _, series := range f.Series {
		for _, p := range series.Points {
			record := []string{text(series.Label), series.Style.String(), cell(f.X, p.X), cell(f.Y, p.Y), "", ""}
			if p.hasInterval() {
				record[4], record[5] = cell(f.Y, p.Low), cell(f.Y, p.High)
			}
			records = append(records, record)
		}
	}
	for _, reference := range f.References {
		x, y := "", cell(f.Y, reference.Value)
		if reference.Vertical {
			x, y = cell(f.X, reference.Value), ""
		}
		records = append(records, []string{text(reference.Label), "reference", x, y, "", ""})
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(records) // a Buffer never fails
	return out.Bytes()
}

// WriteFile writes the format that the path ends in: .svg, .pdf, .png or .csv. It replaces an
// earlier plot, but no other file.
func (f Figure) WriteFile(path string) (err error) {
	var content []byte
	format := strings.TrimPrefix(filepath.Ext(path), ".")
	switch format {
	case "svg":
		content = f.SVG()
	case "pdf":
		content, err = f.PDF()
	case "png":
		content, err = f.PNG()
	case "csv":
		content = f.CSV()
	default:
		err = fmt.Errorf("%s does not end in .svg, .pdf, .png or .csv", path)
	}
	if err != nil {
		return err
	}
	return kinds[format].Write(path, content)
}

// CheckFormat refuses a format that Save does not write.
func CheckFormat(format string) error {
	if _, known := kinds[format]; !known || format == "csv" {
		return fmt.Errorf("the format of plots is svg, pdf or png, not %q", format)
	}
	return nil
}

// Save writes each figure into the folder as NAME.FORMAT and NAME.csv, and makes the folder if need be.
// It writes nothing if one of those files exists and is not an earlier plot.
func Save(folder, format string, figures ...Figure) error {
	if err := CheckFormat(format); err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	var refusals []error
	byPath := map[string]Figure{}
	for _, figure := range figures {
		for _, ending := range []string{format, "csv"} {
			path := filepath.Join(folder, figure.Name+"."+ending)
			if _, taken := byPath[path]; taken || figure.Name == "" || strings.ContainsAny(figure.Name, `/\`) {
				return fmt.Errorf("a figure needs a plain file name of its own, not %q", figure.Name)
			}
			byPath[path], refusals = figure, append(refusals, kinds[ending].Check(path))
		}
	}
	if err := errors.Join(refusals...); err != nil {
		return err
	}
	for path, figure := range byPath {
		if err := figure.WriteFile(path); err != nil {
			return err
		}
	}
	return nil
}
