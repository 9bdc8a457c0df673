//go:build built

package tests

// testdata/released has a folder for each release that brought a format or an ABI version, with
// its omr.h, a scenario and what it made of that. Never change these files.

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const released = "testdata/released"

func forEachRelease(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	paths, err := filepath.Glob(released + "/*/" + pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) { test(t, path) })
	}
}

func scenarioBeside(path string) string { return filepath.Join(filepath.Dir(path), "scenario.toml") }

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// requireKept allows for keys that have been added, and for another processor's last digits.
func requireKept(t *testing.T, old, now string) {
	t.Helper()
	var compare func(path string, old, now any)
	compare = func(path string, old, now any) {
		switch old := old.(type) {
		case map[string]any:
			require.IsType(t, old, now, path)
			for key, value := range old {
				if require.Contains(t, now, key, path); key != "omrsim_version" {
					compare(path+"."+key, value, now.(map[string]any)[key])
				}
			}
		case []any:
			require.Len(t, now, len(old), path)
			for i, value := range old {
				compare(fmt.Sprint(path, ".", i), value, now.([]any)[i])
			}
		case float64:
			require.InDelta(t, old, now, 1e-12*max(old, -old), path)
		default:
			require.Equal(t, old, now, path)
		}
	}
	var before, after any
	require.NoError(t, json.Unmarshal([]byte(old), &before))
	require.NoError(t, json.Unmarshal([]byte(now), &after))
	compare("", before, after)
}

func TestReleasedResultsRepeatAndReport(t *testing.T) {
	forEachRelease(t, "result.json", func(t *testing.T, path string) {
		requireKept(t, contentOf(t, path), output(t, omr, "run", path, "--json"))
		requireKept(t, contentOf(t, path), output(t, omr, "run", scenarioBeside(path), "--json"))
		output(t, omr, "report", path, "-o", filepath.Join(t.TempDir(), "report.html"))
	})
}

func TestReleasedTracesOpenWhole(t *testing.T) {
	asList := func(trace string) string {
		return "[" + strings.ReplaceAll(strings.TrimSpace(output(t, omr, "trace", trace)), "\n", ",") + "]"
	}
	forEachRelease(t, "run.trace", func(t *testing.T, path string) {
		fresh := filepath.Join(t.TempDir(), "fresh")
		output(t, omr, "run", scenarioBeside(path), "--trace", fresh)
		requireKept(t, asList(path), asList(fresh))
		output(t, omr, "report", path, "-o", filepath.Join(t.TempDir(), "report.html"))
	})
}

func TestReleasedCampaignsOpenAndGoOn(t *testing.T) {
	forEachRelease(t, "campaign", func(t *testing.T, path string) {
		requireKept(t, contentOf(t, path+".json"), output(t, omr, "export", path, "--json"))

		store := t.TempDir()
		require.NoError(t, os.CopyFS(store, os.DirFS(path)))
		output(t, omr, "sweep", scenarioBeside(path), "--vary", "radio.tx_power_dbm=24:30:3", "--store", store)
		var table struct {
			Keys   []string
			Points []struct{ Result result }
		}
		require.NoError(t, json.Unmarshal([]byte(output(t, omr, "export", store, "--json")), &table))
		assert.Equal(t, []string{"radio.tx_power_dbm"}, table.Keys, "new keys at their defaults are no difference")
		require.Len(t, table.Points, 3, "the stored points are known again")
		assert.Contains(t, output(t, omr, "export", path, "--json"), `"node_off": 0`)
	})
}

func TestProgramsBuiltAgainstReleasedHeadersRun(t *testing.T) {
	forEachRelease(t, "omr.h", func(t *testing.T, path string) {
		// Sensing for 240 µs, a flight of 100 ns, and 28 symbols of 120 µs at 251 mW.
		assert.Equal(t, "prefix 24000 ns, guard 7\n1 hop in 3600100 ns\n844 uJ sent\n",
			output(t, compile(t, released+"/program.c", filepath.Dir(path), "-lomr")))
		assert.Equal(t, "1 hop, sent at 0 ns\n1 hop, sent at 1000000000 ns\nguard 7\n",
			output(t, compile(t, released+"/rows.c", filepath.Dir(path), "-lomr")))
	})
}
