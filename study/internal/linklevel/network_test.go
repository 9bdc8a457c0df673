package linklevel

import (
	"context"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkDetection gives the CPU time of a packet under both kinds of detection, and their ratio.
func BenchmarkDetection(b *testing.B) {
	for _, change := range []string{"seed=1", "radio.branches=1", "radio.rach=sinr", "field.density_per_km2=6000"} {
		b.Run(change, func(b *testing.B) {
			packetMs := func(detection string, trials int) float64 {
				start := cpuTime(b)
				_, err := Lab{context.Background(), 1}.simulate(trials, change, "radio.detection="+detection)
				require.NoError(b, err)
				ms := (cpuTime(b) - start).Seconds() * 1000 / float64(trials)
				b.ReportMetric(ms, fmt.Sprint(detection, "-cpu-ms/packet"))
				return ms
			}
			b.ReportMetric(packetMs("fading", b.N)/packetMs("outage", 10*b.N), "ratio")
			b.ReportMetric(0, "ns/op")
		})
	}
}
