package schema

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestJSONHasPlainNumbersAndNullForAMissingFigure(t *testing.T) {
	text, err := JSON(&Scenario{Seed: new(uint64(1<<53 - 1)), Flows: []*Flow{{Packets: new(uint32(2))}}})
	require.NoError(t, err)
	assert.JSONEq(t, `{"seed": 9007199254740991, "flows": [{"packets": 2}]}`, string(text))

	text, err = JSON(&Summary{Mean: new(1.5)})
	require.NoError(t, err)
	assert.Equal(t, "{\n  \"mean\": 1.5,\n  \"std\": null,\n  \"ci95\": null\n}\n", string(text))
}

func TestBinaryForm(t *testing.T) {
	// Field 3 as a varint, then field 7 holding its own field 3.
	wire := []byte{3 << 3, 42, 7<<3 | 2, 2, 3 << 3, 8}
	var scenario Scenario
	require.NoError(t, Unmarshal(wire, &scenario))
	assert.EqualValues(t, 42, scenario.GetSeed())
	assert.EqualValues(t, 8, scenario.GetOmr().GetRachSlots())

	again, err := Marshal(&scenario)
	require.NoError(t, err)
	assert.Equal(t, wire, again)
	assert.Error(t, Unmarshal(wire[:5], &scenario))
}
