// Package ofdmphy is an abstraction of an OFDM radio that combines simultaneous
// copies of a packet: radio profiles, modulations, airtime, the link budget and
// the receiver's decisions. docs/phy.md describes the model and its limits.
package ofdmphy

import (
	"fmt"
	"math"
	"time"
)

// Profile is a radio's OFDM numerology. A custom radio is a Profile literal.
type Profile struct {
	Tones         int // N_s: data and pilot tones
	DataTones     int
	ToneSpacingHz float64
	Prefix        time.Duration
	PilotSymbols  int // the synchronisation symbols that open a frame
}

// ProfileNamed knows "sun-ofdm" (IEEE 802.15.4g option 1), "lte" (5 MHz),
// "802.16e" (5 MHz) and "802.11g".
func ProfileNamed(name string) (Profile, error) {
	switch name {
	case "sun-ofdm":
		return Profile{104, 96, 31250.0 / 3, 24 * time.Microsecond, 6}, nil
	case "lte":
		return Profile{300, 286, 15000, 4688 * time.Nanosecond, 2}, nil
	case "802.16e":
		return Profile{420, 360, 10937.5, 11429 * time.Nanosecond, 1}, nil
	case "802.11g":
		return Profile{52, 48, 312500, 800 * time.Nanosecond, 4}, nil
	}
	return Profile{}, fmt.Errorf("no radio profile is named %q", name)
}

// Symbol is the duration of one OFDM symbol with its prefix.
func (p Profile) Symbol() time.Duration {
	return time.Duration(math.Round(1e9/p.ToneSpacingHz)) + p.Prefix
}

// BandwidthHz is the width of the band that the tones occupy.
func (p Profile) BandwidthHz() float64 { return float64(p.Tones) * p.ToneSpacingHz }
