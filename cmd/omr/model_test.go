package main

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func outputOf(cmd *cobra.Command, args ...string) (stdout, stderr string, err error) {
	var out, errOut bytes.Buffer
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetArgs(append([]string{}, args...))
	cmd.SetOut(&out)
	cmd.SetErr(&errOut)
	err = cmd.Execute()
	return out.String(), errOut.String(), err
}

func TestModelPrintsATable(t *testing.T) {
	stdout, stderr, err := outputOf(modelCommand())
	require.NoError(t, err)
	assert.Empty(t, stderr)
	assert.Contains(t, stdout, "one link reaches 92.74 m")
	assert.Regexp(t, `(?m)^hops +1[89]\.\d+$`, stdout)
}

func TestModelKeepsWarningsOutOfTheJSONStream(t *testing.T) {
	stdout, stderr, err := outputOf(modelCommand(), "--json", "--set", "radio.rach=sinr")
	require.NoError(t, err)
	var prediction struct{ Warnings []string }
	require.NoError(t, json.Unmarshal([]byte(stdout), &prediction))
	require.Len(t, prediction.Warnings, 1)
	assert.Equal(t, "omr: warning: "+prediction.Warnings[0]+"\n", stderr)
}
