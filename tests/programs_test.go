//go:build built

// Package tests tries what `make build` leaves in build/, as its users do.
package tests

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	omr    = "../build/bin/omr"
	omrNs3 = "../build/bin/omr-ns3"
)

type result struct {
	Version          int
	Scenario         json.RawMessage
	PacketsSent      int `json:"packets_sent"`
	PacketsDelivered int `json:"packets_delivered"`
	Losses           map[string]int
	Metrics          map[string]struct{ Mean, Std, Ci95 float64 }
}

// output runs a program that must succeed.
func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.Command(program, args...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	require.NoError(t, err, "%s %v: %s", program, args, &stderr)
	return string(stdout)
}

// complaint runs a program that must fail, and gives its standard error.
func complaint(t *testing.T, program string, args ...string) string {
	t.Helper()
	stdout, err := exec.Command(program, args...).Output()
	var exit *exec.ExitError
	require.ErrorAs(t, err, &exit)
	require.Empty(t, string(stdout))
	return string(exit.Stderr)
}

func parsed(t *testing.T, text string) (r result) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &r))
	return r
}
