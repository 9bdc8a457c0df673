package scenario

import (
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/internal/settings"
)

// checkAccepted holds whatever a parser lets through to the promise that its resolved form repeats it.
func checkAccepted(t *testing.T, given *schema.Scenario) {
	model, err := bridge.NewModel(given)
	if err != nil {
		return
	}
	text, err := schema.JSON(model.Scenario())
	require.NoError(t, err)
	parsed, err := ParseJSON(text)
	require.NoError(t, err)
	again, err := bridge.Resolve(parsed)
	require.NoError(t, err)
	require.True(t, proto.Equal(model.Scenario(), again), "%s", text)
}

func FuzzParse(f *testing.F) {
	binary, err := schema.Marshal(&schema.Scenario{Trials: new(uint32(3)), Flows: []*schema.Flow{{Sinks: []string{"4"}}}})
	require.NoError(f, err)
	for _, seed := range []string{
		"trials = 3\n[radio]\nprofile = 'custom'\ntones = 12\n[[flows]]\nsinks = [4, '9']\n",
		"protocol = \"geraf\"\nfield = {points = [{id = \"a\", x_m = 1e3}]}\ngeraf.control_frame_s = 0.001",
		`{"scenario": {"radio": {"modulation": "qpsk"}, "flows": [{"packets": 2}]}, "metrics": {}}`, string(binary),
	} {
		f.Add([]byte(seed), "flows.1.interval_s", "0.5")
	}
	f.Fuzz(func(t *testing.T, data []byte, key, value string) {
		fromBinary := func(data []byte) (*schema.Scenario, error) {
			given := &schema.Scenario{}
			return given, schema.Unmarshal(data, given)
		}
		for _, parse := range []func([]byte) (*schema.Scenario, error){ParseTOML, ParseJSON, fromBinary} {
			if given, err := parse(data); err == nil {
				checkAccepted(t, given)
				if changed, err := settings.Set(given, key, value); err == nil {
					checkAccepted(t, changed)
				}
			}
		}
	})
}
