package campaign

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"omrsim/bridge/schema"
	"omrsim/study/scenario"
)

// FuzzStore gives the result a right checksum, as a damaged one would stop at that.
func FuzzStore(f *testing.F) {
	base, err := scenario.Compose("", "field.distance_m=100")
	require.NoError(f, err)
	c, err := New(base, nil, "")
	require.NoError(f, err)
	require.NoError(f, c.Run(context.Background(), 1, nil))
	whole, err := schema.Marshal(c.Table().Rows[0].Result)
	require.NoError(f, err)
	f.Add(whole, true)
	f.Add([]byte{}, true)
	f.Add(whole, false)

	folder := store(f.TempDir())
	f.Fuzz(func(t *testing.T, data []byte, sealed bool) {
		for key, result := range map[string][]byte{strings.Repeat("a", 64): whole, strings.Repeat("b", 64): data} {
			entry := &schema.Entry{Version: new(uint32(entryVersion)), Key: &key, Result: result}
			entry.Checksum = new(checksumOf(entry))
			content, err := schema.Marshal(entry)
			require.NoError(t, err)
			if key[0] == 'b' && !sealed {
				content = data
			}
			require.NoError(t, os.WriteFile(folder.path(key), content, 0o666))
		}
		opened, err := Open(string(folder))
		require.NoError(t, err, "one bad entry must not cost the others")
		table := opened.Table()
		require.NotEmpty(t, table.Text())
		_, err = table.CSV()
		require.NoError(t, err)
		_, err = table.JSON()
		require.NoError(t, err)
	})
}

func FuzzAxis(f *testing.F) {
	f.Add("radio.outage", "0.1:0.3:0.1,0.5")
	f.Add("flows.0.sinks", "[4,9],7")
	f.Fuzz(func(t *testing.T, key, spec string) {
		if values, err := (Axis{Key: key, Spec: spec}).values(&schema.Scenario{}); err == nil {
			require.NotEmpty(t, values)
			require.LessOrEqual(t, len(values), MaxPoints)
		}
	})
}
