package modem

import (
	"math"
	"math/bits"
)

// The code has rate 1/2 and constraint length 7. It is tail-biting, as a frame's
// airtime has no room for a tail. The newest bit is the register's lowest, so the
// generators 133 and 171 (octal) stand mirrored.
const (
	memoryBits = 6
	states     = 1 << memoryBits
	generatorA = 0o155
	generatorB = 0o117
	// wrapSteps is how far the decoder runs round each end of a block to find its state.
	wrapSteps = 40
)

// outputs gives the two coded bits for each content of the register.
var outputs = func() (table [2 * states]uint8) {
	for register := range uint(len(table)) {
		table[register] = uint8(bits.OnesCount(register&generatorA)&1<<1 | bits.OnesCount(register&generatorB)&1)
	}
	return table
}()

// encode gives one coded bit in each byte.
func encode(data []byte) []uint8 {
	coded := make([]uint8, 0, 16*len(data))
	register := data[len(data)-1]
	for _, b := range data {
		for shift := 7; shift >= 0; shift-- {
			register = register<<1 | b>>shift&1
			pair := outputs[register%(2*states)]
			coded = append(coded, pair>>1, pair&1)
		}
	}
	return coded
}

// viterbi is a soft-decision decoder that keeps its buffers.
type viterbi struct {
	// decisions has a bit for each step and state: set if the path came from the upper half of the states.
	decisions []uint64
	data      []byte
}

// decode takes a value for each coded bit, which is positive for a 0. Its result
// is valid until the next call.
func (v *viterbi) decode(soft []float64) []byte {
	size := len(soft) / 2
	steps := size + 2*wrapSteps
	v.decisions, v.data = resized(v.decisions, steps), resized(v.data, size/8)
	total := math.SmallestNonzeroFloat32
	for _, s := range soft {
		total += math.Abs(s)
	}
	scale := 256 * float64(len(soft)) / total

	var buffers [2][states]int32
	costs, next := &buffers[0], &buffers[1]
	at := (size - wrapSteps%size) % size
	for step := range v.decisions {
		v.decisions[step] = advance(costs, next, int32(soft[2*at]*scale), int32(soft[2*at+1]*scale))
		costs, next = next, costs
		if at++; at == size {
			at = 0
		}
	}

	state := uint64(0)
	for s := range uint64(states) {
		if costs[s]-costs[state] < 0 {
			state = s
		}
	}
	clear(v.data)
	for step := steps - 1; step >= wrapSteps; step-- {
		if bit := step - wrapSteps; bit < size {
			v.data[bit/8] |= byte(state&1) << (7 - bit%8)
		}
		state = state>>1 | v.decisions[step]>>state&1<<(memoryBits-1)
	}
	return v.data
}

// advance takes one step through the trellis. Both generators tap both ends of the
// register, so a butterfly's four branches have one cost and its negative. Costs
// are only ever compared by their difference, and may overflow.
func advance(costs, next *[states]int32, a, b int32) (decisions uint64) {
	branches := [4]int32{-a - b, b - a, a - b, a + b}
	for s := states - 2; s >= 0; s -= 2 {
		branch, lower := branches[outputs[s]&3], costs[s>>1]
		gap := costs[s>>1+states/2] - lower
		evenGap, oddGap := gap-2*branch, gap+2*branch
		evenUpper, oddUpper := evenGap>>31, oddGap>>31 // −1 if the upper state wins, else 0
		next[s] = lower + branch + evenGap&evenUpper
		next[s+1] = lower - branch + oddGap&oddUpper
		decisions = 4*decisions - uint64(2*oddUpper+evenUpper)
	}
	return decisions
}

// resized keeps a buffer's memory where it can, but not its content.
func resized[T any](buffer []T, size int) []T {
	if cap(buffer) < size {
		return make([]T, size)
	}
	return buffer[:size]
}
