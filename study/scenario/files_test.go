package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"omrsim/bridge"
	"omrsim/internal/settings"
)

func written(t *testing.T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestTemplateHasEveryKeyAndIsTheReferenceScenario(t *testing.T) {
	parsed, err := ParseTOML([]byte(Template()))
	require.NoError(t, err)
	got, err := bridge.Resolve(parsed)
	require.NoError(t, err)
	want, err := bridge.Resolve(nil)
	require.NoError(t, err)
	assert.True(t, proto.Equal(want, got))
	assert.Equal(t, len(settings.Keys()), strings.Count(Template(), "  # "))
}

func TestPathsAreTakenFromTheScenariosFolder(t *testing.T) {
	folder := t.TempDir()
	written(t, folder, "site a/nodes.csv", "x,y\n0,0\n70,5\n")
	path := written(t, folder, "runs/a.toml", "\ufeff[field]\r\nnodes_file = '../site a/nodes.csv'\r\n")
	given, err := Compose(path, "flows.0.packets = 5")
	require.NoError(t, err)
	plan, err := NewPlan(given)
	require.NoError(t, err)
	trial := trialOf(t, plan, 0)
	assert.Equal(t, Position{X: 70, Y: 5}, trial.Position(1, 0))
	assert.Len(t, packetsOf(trial), 5)

	t.Chdir(folder)
	given, err = Compose("", "field.nodes_file=site a/nodes.csv")
	require.NoError(t, err)
	fromHere, err := NewPlan(given)
	require.NoError(t, err)
	assert.Equal(t, plan.Model().Scenario().Field.GetNodesFile(), fromHere.Model().Scenario().Field.GetNodesFile())
}

func TestBadScenarioFileNamesItsFault(t *testing.T) {
	for content, want := range map[string]string{
		"seed = 1\ntrials = many\n":         "bad.toml: line 2 is not TOML",
		"seed = 1\nseed = 2\n":              "seed",
		"[flows]\npackets = 2\n":            "[[flows]] in TOML",
		"[radio]\ntx_power = 2\n":           `the nearest is "radio.tx_power_dbm"`,
		"[radio]\noutage = nan\n":           "radio.outage must be a number from",
		"[radio]\noutage = 2024-01-01":      "radio.outage must be a number from",
		"[[flows]]\nsource = ''\n":          "flows.0.source is empty",
		"[[flows]]\nsource = 1.5\n":         "flows.0.source must be text",
		"[[flows]]\nsinks = 'a'\n":          "flows.0.sinks must be a list",
		"a = " + strings.Repeat("[", 4<<20): "not TOML",
	} {
		_, err := Load(written(t, t.TempDir(), "bad.toml", content))
		assert.ErrorContains(t, err, want)
	}
	_, err := Load("/dev/zero")
	assert.ErrorContains(t, err, "over the limit")
	_, err = Load("missing.toml")
	assert.EqualError(t, err, "missing.toml: no such file or directory")
}

func TestSurveyOfATraceCoversItsWholeTime(t *testing.T) {
	survey, err := SurveyFile(written(t, t.TempDir(), "cars.tcl",
		"$node_(3) set X_ -5\n$node_(3) set Y_ 0\n$ns_ at 0 \"$node_(3) setdest 25 40 10\"\n"), nil)
	require.NoError(t, err)
	assert.Equal(t, []float64{30, 40}, []float64{survey.WidthM, survey.HeightM})
	assert.Equal(t, []SurveyedNode{{ID: "3", XM: -5}}, survey.Nodes)
}
