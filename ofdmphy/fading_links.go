package ofdmphy

import "time"

const (
	// Copies with less than this share of the power are pooled by their delay.
	pooledShare = 1.0 / 8
	mostPools   = 4096
)

// link is a copy, or a pool of copies with the delay of its strongest.
type link struct {
	copy   *Signal
	delay  time.Duration // from the group's first arrival
	powerW float64
	pooled bool
}

// linkSet finds the links whose channels add. A sum of independent Rayleigh channels
// with one delay is such a channel too, so weak copies cost one draw for each delay,
// however many they are.
type linkSet struct {
	prefix, body time.Duration // the two parts of a symbol
	poolsPerNs   float64
	links        []link
	// pools has, for each delay, 1 + the index of its link. It is all 0 between calls.
	pools []int32
}

func newLinkSet(p Profile) linkSet {
	s := linkSet{prefix: p.Prefix, body: p.Symbol() - p.Prefix}
	span := s.prefix + 2*s.body
	s.poolsPerNs = min(cellsPerTone*p.BandwidthHz()/1e9, mostPools/float64(span))
	s.pools = make([]int32, s.pool(s.prefix+s.body)+1)
	return s
}

func (s *linkSet) pool(delay time.Duration) int { return int(float64(delay+s.body) * s.poolsPerNs) }

// gather gives the links that carry a field. The result is valid until the next call.
func (s *linkSet) gather(f *field) []link {
	s.links = s.links[:0]
	for i := range f.signals {
		if c := &f.signals[i]; f.carriedBy(c) {
			s.add(link{c, c.Start - f.firstArrival, c.PowerW, c.PowerW < pooledShare*f.powerW})
		}
	}
	return s.finish()
}

// gatherRivals is gather for the interferers that fade.
func (s *linkSet) gatherRivals(f *field) []link {
	s.links = s.links[:0]
	for i := range f.signals {
		if c := &f.signals[i]; f.rivalledBy(c) {
			s.add(link{c, c.Start - f.rival.Start, c.PowerW, c.PowerW < pooledShare*f.rivalsW})
		}
	}
	return s.finish()
}

func (s *linkSet) finish() []link {
	for _, l := range s.links {
		s.pools[s.pool(l.delay)] = 0
	}
	return s.links
}

func (s *linkSet) add(l link) {
	if l.pooled {
		index := &s.pools[s.pool(l.delay)]
		if *index != 0 {
			pool := &s.links[*index-1]
			if pool.powerW += l.powerW; l.copy.outdoes(pool.copy) {
				pool.copy, pool.delay = l.copy, l.delay
			}
			return
		}
		*index = int32(len(s.links)) + 1
	}
	s.links = append(s.links, l)
}
