package chart

import "image/color"

// Colour is one of Okabe and Ito's, which colour-blind readers can tell apart, or a grey.
// Each has a marker shape of its own, for print.
type Colour int

// The colours. Auto is Nth of the series' place in its figure.
const (
	Auto Colour = iota
	Blue
	Vermilion
	Green
	Orange
	Purple
	Sky
	Black
	Grey
)

// Distinct is how many colours Nth gives before it repeats.
const Distinct = int(Black)

// Nth is the colour of the i-th group of series, from 0.
func Nth(i int) Colour { return Blue + Colour(i%Distinct) }

func (c Colour) shade(opacity float64) color.NRGBA {
	rgb := [...]uint32{Blue: 0x0072b2, Vermilion: 0xd55e00, Green: 0x009e73, Orange: 0xe69f00,
		Purple: 0xcc79a7, Sky: 0x56b4e9, Black: 0x222222, Grey: 0xb4b9bf}[c]
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: uint8(255 * opacity)}
}
