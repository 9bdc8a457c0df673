package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBadInputIsRefusedBeforeAnyWork(t *testing.T) {
	notes := filepath.Join(t.TempDir(), "notes.go")
	require.NoError(t, os.WriteFile(notes, []byte("mine"), 0o600))
	for want, args := range map[string][]string{
		"is not a file of fading tables": {"tables", "--out", notes},
		"its folder does not exist":      {"tables"},
		`invalid argument "frame"`:       {"check", "frame"},
		`not "gif"`:                      {"check", "--format", "gif"},
		"not a directory":                {"check", "--plots", notes},
		"--jobs must be":                 {"check", "--jobs", "-1"},
	} {
		var stdout, stderr strings.Builder
		assert.Equal(t, 1, execute(args, &stdout, &stderr))
		assert.Contains(t, stderr.String(), want)
		assert.Empty(t, stdout.String())
	}
	content, err := os.ReadFile(notes)
	require.NoError(t, err)
	assert.Equal(t, "mine", string(content))
}

func TestTheModemIsNotLinkedIntoTheLibrary(t *testing.T) {
	linked := func(program string) []string {
		list, err := exec.Command("go", "list", "-deps", program).Output()
		require.NoError(t, err)
		return strings.Fields(string(list))
	}
	ours, library := linked("."), linked("omrsim/cgoexport")
	assert.Contains(t, library, "omrsim/ofdmphy")
	for _, part := range []string{"omrsim/study/internal/modem", "gonum.org/v1/gonum/dsp/fourier"} {
		assert.Contains(t, ours, part)
		assert.NotContains(t, library, part)
	}
}
