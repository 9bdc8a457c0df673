package trace

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vmihailenco/msgpack/v5"

	"omrsim/bridge"
	"omrsim/bridge/schema"
	"omrsim/omrcore"
)

func sample(t testing.TB) []byte {
	model, err := bridge.NewModel(&schema.Scenario{Seed: new(uint64(1<<53 - 1))})
	require.NoError(t, err)
	var file bytes.Buffer
	w := NewWriter(&file, model)
	const packet = 7<<32 | 3
	require.NoError(t, w.Write(2, &bridge.Event{
		Kind: bridge.EventTransmit, Time: 240000, Node: 5, Packet: packet, Round: 4, Retransmission: 1,
		Position: omrcore.Position{XCm: 150, YCm: -200},
		Frame:    &omrcore.Frame{Slot: 9, Header: omrcore.Header{Hops: 2, StripWidthCm: 25000, SinkAddress: 1}},
	}))
	require.NoError(t, w.Write(2, &bridge.Event{
		Kind: bridge.EventEnd, Time: 1e12, Node: 7, Packet: packet, Cause: bridge.CauseDeadEnd,
		Report: &bridge.PacketReport{TotalTransmissions: 6, Retransmissions: 4, EnergyJ: 0.125},
	}))
	require.NoError(t, w.Finish())
	return file.Bytes()
}

func readAll(data []byte) (lines []string, err error) {
	for reader := NewReader(bytes.NewReader(data)); ; {
		line, err := reader.NextJSON()
		if err != nil {
			return lines, err
		}
		lines = append(lines, string(line))
	}
}

func TestRecords(t *testing.T) {
	lines, err := readAll(sample(t))
	require.Equal(t, io.EOF, err)
	assert.True(t, strings.HasPrefix(lines[0], `{"format":"omrsim-trace","version":1,`))
	assert.Contains(t, lines[0], `"seed":9007199254740991`)
	assert.Equal(t, []string{
		`{"kind":"transmit","trial":2,"time_ns":240000,"node":5,"packet":"7#3","round":4,"hops":2,"strip_width_m":250,` +
			`"x_m":1.5,"y_m":-2,"sink":1,"slot":9,"retransmission":1,"false_alarm":false}`,
		`{"kind":"end","trial":2,"time_ns":1000000000000,"node":7,"packet":"7#3","cause":"dead_end","delivered":false,` +
			`"total_transmissions":6,"retransmissions":4,"false_alarms":0,"energy_j":0.125,"control_frames":0}`,
		`{"kind":"finish"}`,
	}, lines[1:])
}

func TestTraceCutAnywhereReadsUpToTheCut(t *testing.T) {
	data := sample(t)
	whole, _ := readAll(data)
	// Where each record ends, by a plain MessagePack decoder.
	var ends []int
	source := bytes.NewReader(data)
	for decoder := msgpack.NewDecoder(source); decoder.Skip() == nil; {
		ends = append(ends, len(data)-source.Len())
	}
	complete := 0
	for length := range len(data) {
		if length == ends[complete] {
			complete++
		}
		lines, err := readAll(data[:length])
		require.ErrorIs(t, err, ErrCutOff, "%d bytes", length)
		require.Equal(t, strings.Join(whole[:complete], "\n"), strings.Join(lines, "\n"))
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	data := string(sample(t))
	unfinished := strings.TrimSuffix(data, "\x81\xa4kind\xa6finish")
	for want, content := range map[string]string{
		"not an omrsim trace":        `{"version": 1}`,
		"has version 2":              strings.Replace(data, "\xa7version\x01", "\xa7version\x02", 1),
		"goes on after":              data + data,
		"record 4 is damaged":        unfinished + "\xc1",
		"not a map":                  unfinished + "\x00",
		"not text":                   unfinished + "\x81\x01\x01",
		"too deeply":                 unfinished + strings.Repeat("\x91", 1<<20),
		"cut off after 3 whole reco": unfinished + "\x81\xa1a\xdb\xff\xff\xff\xff",
	} {
		_, err := readAll([]byte(content))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		lines, _ := readAll(data)
		for _, line := range lines {
			require.True(t, json.Valid([]byte(line)), line)
		}
	})
}
