package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPaperDrawsEveryFigureAndJudgesTheClaims(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	stdout, stderr, err := outputOf(paperCommand(), "--quick", "--out", folder)
	require.NoError(t, err)
	assert.Contains(t, stderr, filepath.Join(folder, "index.html"))
	assert.Contains(t, stdout, "quick run")
	assert.NotContains(t, stdout, "NaN")
	assert.Regexp(t, `(?m)^  holds +gain at 24 dBm, all energy: [\d.]+ ± [\d.]+ %`, stdout)
	assert.Regexp(t, `(?m)^  fails +mean: 0\.1\d+ ± [\d.]+ µs`, stdout)
	assert.Regexp(t, `break-even T_s/T_p, .*: 0\.\d+ ± `, stdout)

	page, err := os.ReadFile(filepath.Join(folder, "index.html"))
	require.NoError(t, err)
	for name := range strings.FieldsSeq(`retransmissions-by-density retransmissions-by-power false-alarms delay-spread-by-width
		delay-spread-histogram progress-by-relays delay-by-density energy-by-density cost-by-power-paper-terms cost-by-power-all-energy
		cost-by-control-frame-all-energy cost-by-slots cost-by-modulation-all-energy cost-tuned-all-energy two-packets`) {
		assert.True(t, strings.Contains(string(page), name+".svg"), name)
		assert.FileExists(t, filepath.Join(folder, name+".svg"))
		assert.FileExists(t, filepath.Join(folder, name+".pdf"))
		rows, err := os.ReadFile(filepath.Join(folder, name+".csv"))
		require.NoError(t, err)
		assert.Greater(t, strings.Count(string(rows), "\n"), 5, name)
	}
}

func TestPaperRefusesBeforeItSimulates(t *testing.T) {
	folder := t.TempDir()
	mine := filepath.Join(folder, "index.html")
	require.NoError(t, os.WriteFile(mine, []byte("my page"), 0o666))
	for want, args := range map[string][]string{
		"is not a report": {"--out", folder},
		"not a directory": {"--out", mine},
		"path is empty":   {"--out", ""},
		"--jobs":          {"--jobs", "-1"},
	} {
		_, _, err := outputOf(paperCommand(), args...)
		assert.ErrorContains(t, err, want)
	}
	kept, err := os.ReadFile(mine)
	require.NoError(t, err)
	assert.Equal(t, "my page", string(kept))
}
