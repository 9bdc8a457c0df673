package theory

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func enumerateFirstResolvable(relays, slots int) []float64 {
	chances, choices := make([]float64, relays+1), int(math.Pow(float64(slots), float64(relays)))
	for choice := range choices {
		chosen, users := make([]int, relays), make([]int, slots)
		for i := range chosen {
			chosen[i], choice = choice%slots, choice/slots
			users[chosen[i]]++
		}
		chances[1+slices.IndexFunc(chosen, func(slot int) bool { return users[slot] == 1 })] += 1 / float64(choices)
	}
	return chances
}

func TestFirstResolvableEqualsEnumeration(t *testing.T) {
	for slots := 1; slots <= 6; slots++ {
		rach := NewRACH(slots)
		for relays := 1; relays <= 7; relays++ {
			assert.InDeltaSlice(t, enumerateFirstResolvable(relays, slots), rach.FirstResolvable(relays), 1e-10, "K=%d B=%d", relays, slots)
		}
	}
}

// alternatingSum is p(j) = Σ (−1)^z C(j−1, z) p_(z+1), in exact integers over B^K.
func alternatingSum(relays, slots, j int) float64 {
	power := func(base, exponent int) *big.Int {
		return new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(exponent)), nil)
	}
	sum := new(big.Int)
	for z := 0; z < j && z < slots; z++ {
		term := new(big.Int).Binomial(int64(j-1), int64(z))
		term.Mul(term, new(big.Int).MulRange(int64(slots-z), int64(slots)))
		term.Mul(term, power(slots-z-1, relays-z-1))
		if z%2 == 1 {
			term.Neg(term)
		}
		sum.Add(sum, term)
	}
	chance, _ := new(big.Rat).SetFrac(sum, power(slots, relays)).Float64()
	return chance
}

func TestFirstResolvableIsExactForHundredsOfRelays(t *testing.T) {
	for _, size := range []struct{ relays, slots int }{{100, 16}, {300, 64}, {400, 400}, {800, 128}} {
		first := NewRACH(size.slots).FirstResolvable(size.relays)
		require.InDelta(t, 1, Counts{P: first}.mass(), 1e-10, size)
		require.GreaterOrEqual(t, slices.Min(first), 0.0)
		for _, j := range []int{1, 2, 17, size.relays / 2, size.relays} {
			assert.InDelta(t, alternatingSum(size.relays, size.slots, j), first[j], 1e-12, "%v j=%d", size, j)
		}
	}
}
