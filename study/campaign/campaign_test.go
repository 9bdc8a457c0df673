package campaign

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"omrsim/bridge/schema"
	"omrsim/study/scenario"
)

// planned takes axes and settings as "key=spec" and "set key=value".
func planned(t *testing.T, store string, words ...string) (*Campaign, error) {
	t.Helper()
	var axes []Axis
	var changes []string
	for _, word := range words {
		if change, isSetting := strings.CutPrefix(word, "set "); isSetting {
			changes = append(changes, change)
		} else {
			key, spec, _ := strings.Cut(word, "=")
			axes = append(axes, Axis{Key: key, Spec: spec})
		}
	}
	base, err := scenario.Compose("", changes...)
	require.NoError(t, err)
	return New(base, axes, store)
}

func finished(t *testing.T, store string, jobs int, words ...string) *Campaign {
	t.Helper()
	c, err := planned(t, store, words...)
	require.NoError(t, err)
	require.NoError(t, c.Run(context.Background(), jobs, nil))
	return c
}

const small = "set field.distance_m=100"

func TestListsAndRanges(t *testing.T) {
	for word, want := range map[string]string{
		"seed=1:3":                        "1 2 3",
		"radio.outage=0.1:0.3:0.1":        "0.1 0.2 0.3",
		"radio.tx_power_dbm=3:-4:-3, 1e1": "3 0 -3 1e1",
		"seed=5:5":                        "5",
		"field.nodes_file=c:a.csv,b.csv":  "c:a.csv b.csv",
		"flows.0.sinks=[4,9],7":           "[4,9] 7",
	} {
		key, spec, _ := strings.Cut(word, "=")
		values, err := Axis{Key: key, Spec: spec}.values(&schema.Scenario{})
		require.NoError(t, err)
		assert.Equal(t, want, strings.Join(values, " "))
	}
}

func TestBadPlanIsRefusedBeforeAStoreIsMade(t *testing.T) {
	for want, words := range map[string][]string{
		"does not lead":            {"seed=3:1"},
		`step of "1:2:0"`:          {"seed=1:2:0"},
		"is not a range":           {"seed=1:2:3:4"},
		"limit of 100000 values":   {"seed=0:1e15"},
		"limit of 100000 points":   {"seed=1:1000", "trials=1:1000"},
		"empty item":               {"seed=1,,2"},
		"no values":                {"seed="},
		"varied twice":             {"seed=1", "seed=2"},
		`the nearest is "seed"`:    {"sead=1"},
		"at radio.tones=8: radio.": {"radio.tones=8"},
		"at flows.0.sink=door":     {"flows.0.sink=1,door"},
		"none.csv: no such file":   {"field.nodes_file=none.csv"},
	} {
		store := filepath.Join(t.TempDir(), "store")
		_, err := planned(t, store, words...)
		assert.ErrorContains(t, err, want)
		assert.NoDirExists(t, store)
	}
}

// Stores depend on this text. If a change makes the test fail, they need a migration.
func TestKeyIsTheHashOfWhatDiffersFromTheDefaults(t *testing.T) {
	c, err := planned(t, "", "set trials=1", "seed=7")
	require.NoError(t, err)
	const essence = `{
  "seed": 7,
  "radio": {
    "noise_dbm": -103.6,
    "sleep_cycle_s": 0.00432
  },
  "flows": [
    {}
  ]
}
`
	assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(essence))), c.points[0].key)
}

func TestFileCountsByItsContent(t *testing.T) {
	store := t.TempDir()
	missingWith := func(content string) int {
		path := filepath.Join(t.TempDir(), "nodes.csv")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		c, err := planned(t, store, "set field.nodes_file="+path, "seed=1,2,1")
		require.NoError(t, err)
		missing := len(c.Missing())
		require.NoError(t, c.Run(context.Background(), 0, nil))
		done, total := c.Progress()
		assert.Equal(t, []int{3, 3}, []int{done, total})
		assert.Equal(t, path, c.Table().Rows[2].Result.Scenario.Field.GetNodesFile())
		return missing
	}
	assert.Equal(t, []int{2, 0, 2}, []int{missingWith("0 0\n50 0\n"), missingWith("0 0\n50 0\n"), missingWith("0 0\n60 0\n")})

	all, err := Open(store)
	require.NoError(t, err)
	assert.Equal(t, []string{"field.file_sha256", "field.nodes_file", "seed"}, all.Table().Keys)
}

func TestWarningsAreOfThisSweepWhateverIsStored(t *testing.T) {
	store := t.TempDir()
	assert.Len(t, finished(t, store, 0, small, "set radio.modulation=qpsk", "radio.threshold_db=0,5").Warnings(), 1)
	assert.Empty(t, finished(t, store, 0, small, "set radio.modulation=qpsk").Warnings())
	assert.Len(t, finished(t, store, 0, small, "set radio.modulation=qpsk", "radio.threshold_db=0").Warnings(), 1)
}

func csvOf(t *testing.T, c *Campaign) []byte {
	text, err := c.Table().CSV()
	require.NoError(t, err)
	return text
}

func TestTableDoesNotDependOnJobs(t *testing.T) {
	words := []string{small, "trials=1,3", "seed=1:4"}
	assert.Equal(t, csvOf(t, finished(t, "", 1, words...)), csvOf(t, finished(t, "", 5, words...)))
}

func TestCSVKeepsTextFromSpreadsheets(t *testing.T) {
	records, err := csv.NewReader(bytes.NewReader(csvOf(t, finished(t, "", 0, small, "field.points.0.id==1+1", "field.points.0.x_m=-5")))).ReadAll()
	require.NoError(t, err)
	row := map[string]string{}
	for i, name := range records[0] {
		row[name] = records[1][i]
	}
	assert.Equal(t, []string{"'=1+1", "-5", "1", ""}, []string{row["field.points.0.id"], row["field.points.0.x_m"], row["packets_sent"], row["hops_ci95"]})
}

func TestNoFlippedBitOrCutChangesAnEntryUnnoticed(t *testing.T) {
	store := t.TempDir()
	c := finished(t, store, 0, small)
	path := c.store.path(c.points[0].key)
	whole, err := os.ReadFile(path)
	require.NoError(t, err)
	original, err := parseEntry(whole)
	require.NoError(t, err)
	content := func(e *schema.Entry) []any { return []any{e.GetVersion(), e.GetKey(), e.Result, e.GetFileSha256()} }
	for i := range whole {
		_, err := parseEntry(whole[:i])
		require.ErrorIs(t, err, errDamaged, "cut at byte %d", i)
		for bit := range 8 {
			flipped := bytes.Clone(whole)
			flipped[i] ^= 1 << bit
			if entry, err := parseEntry(flipped); err != nil {
				require.ErrorIs(t, err, errDamaged, "byte %d, bit %d", i, bit)
			} else { // the tag of an empty field carries nothing
				require.Equal(t, content(original), content(entry), "byte %d, bit %d", i, bit)
			}
		}
	}

	// A whole entry under another point's name.
	other, err := planned(t, store, small, "seed=2")
	require.NoError(t, err)
	require.NoError(t, os.Rename(path, other.store.path(other.points[0].key)))
	other, err = planned(t, store, small, "seed=2")
	require.NoError(t, err)
	assert.Len(t, other.Missing(), 1)
	assert.Len(t, other.Warnings(), 1)
}

func TestLaterReleasesEntryAndTaskAreLeftAlone(t *testing.T) {
	c := finished(t, t.TempDir(), 0, small)
	later := &schema.Entry{Version: new(uint32(2)), Key: &c.points[0].key}
	later.Checksum = new(checksumOf(later))
	require.NoError(t, c.store.write(later))
	_, err := planned(t, string(c.store), small)
	assert.ErrorContains(t, err, "has version 2")

	task, err := schema.Marshal(&schema.Task{OmrsimVersion: new("9.0.0")})
	require.NoError(t, err)
	_, err = Answer(context.Background(), task, 1, nil)
	assert.ErrorContains(t, err, `from omrsim "9.0.0"`)
}

func TestAnswerToAnotherCampaignIsRefused(t *testing.T) {
	task, err := finished(t, "", 0, small).Task(0)
	require.NoError(t, err)
	answer, err := Answer(context.Background(), task, 1, nil)
	require.NoError(t, err)
	assert.ErrorContains(t, finished(t, "", 0, small, "seed=2").Put(answer), "no task of this campaign")
}
