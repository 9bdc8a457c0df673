package modem

import (
	"math"
	"math/cmplx"
)

// Keying is a Gray-coded phase shift keying.
type Keying struct {
	BitsPerTone int
	// Differential puts the bits into a tone's change of phase from one symbol to the next.
	// Without it, the receiver takes the phase from the pilot symbols.
	Differential bool
}

// halvings turn a folded sector so that its middle lies on the real axis.
var halvings = [...]complex128{-1i, cmplx.Rect(1, -math.Pi/4), cmplx.Rect(1, -math.Pi/8), cmplx.Rect(1, -math.Pi/16)}

// demap gives each bit's distance from its nearest decision boundary, positive for a 0.
// A Gray code is its own mirror image, so folding the plane exposes one bit after another.
func demap(z complex128, soft []float64) {
	for bit := range soft {
		soft[bit] = imag(z)
		z = complex(real(z), math.Abs(imag(z))) * halvings[bit]
	}
}

// points gives the constellation by label, whose lowest bit is a tone's first.
func (k Keying) points() []complex128 {
	points := make([]complex128, 1<<k.BitsPerTone)
	soft := make([]float64, k.BitsPerTone)
	for i := range points {
		point := cmplx.Rect(1, math.Pi*float64(2*i+1)/float64(len(points)))
		demap(point, soft)
		label := 0
		for bit, s := range soft {
			if s < 0 {
				label |= 1 << bit
			}
		}
		points[label] = point
	}
	return points
}
